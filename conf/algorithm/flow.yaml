_target_: algorithms.exact.Flow
diameter: null # one bound instead of the whole front
solver: highs # or cbc
