# @package _global_
# NSGA-II and the MOEA against the fronts that exact proves, on eight generated graphs, in about a minute.
instance:
  - euclidean-n20-s1
  - euclidean-n25-s1
  - euclidean-n25-s2
  - random-n20-s1
  - random-n30-s1
  - cycle-n25-m120-s1
  - cycle-n40-m100-s1
  - path-n30-m60-s1
algorithm: [nsga2, moea, exact]
seed: range(7)
time_limit: 0.4
study: outputs/demo
