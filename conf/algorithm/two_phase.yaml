_target_: algorithms.exact.TwoPhase
phase_one: flow # flow: Model 3, as in the thesis; bfs: breadth-first search, in polynomial time
solver: highs # or cbc
phase_two: null # Model 1 or 2, as in the thesis; flow: Model 3 with its cost objective
