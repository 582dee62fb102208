_target_: stars.Stars
diameter: null
