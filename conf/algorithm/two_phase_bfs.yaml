_target_: algorithms.exact.TwoPhaseBfs # two_phase for graphs beyond the reach of Model 3
phase_one: bfs
solver: highs # or cbc
phase_two: null # Model 1 or 2, as in the thesis; flow: Model 3 with its cost objective
