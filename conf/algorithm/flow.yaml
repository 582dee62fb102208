_target_: algorithms.exact.Flow
diameter: null # a diameter limit; null for the whole front
solver: highs # or cbc
