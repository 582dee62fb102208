_target_: algorithms.exact.Mtz
diameter: null # one bound instead of the whole front
solver: highs # or cbc
