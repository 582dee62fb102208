_target_: algorithms.constructive.Rgh
diameter: null # one bound instead of the whole front
