_target_: unruly.Unruly
