_target_: algorithms.constructive.Rgh
