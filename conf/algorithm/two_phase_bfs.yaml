_target_: algorithms.exact.TwoPhaseBfs # two_phase for graphs beyond the reach of Model 3
phase_one: bfs
solver: highs # or cbc
