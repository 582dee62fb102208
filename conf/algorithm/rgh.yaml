_target_: algorithms.constructive.Rgh
diameter: null # a diameter limit; null for the whole front
