_target_: algorithms.exact.Exact
diameter: null # a diameter limit; null for the whole front
solver: highs # or cbc
heuristic: true # incumbents from anneal
first_stage: ascent # lp skips the dual ascent, and mip the LP as well
