_target_: algorithms.exact.Mtz
diameter: null # a diameter limit; null for the whole front
solver: highs # or cbc
