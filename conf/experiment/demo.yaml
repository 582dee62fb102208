# @package _global_
# Four algorithms on nine generated graphs, in about a minute.
instance:
  - euclidean-n30-s1
  - euclidean-n40-s1
  - euclidean-n50-s1
  - random-n20-s1
  - random-n30-s1
  - random-n40-s1
  - cycle-n25-m120-s1
  - cycle-n40-m100-s1
  - path-n40-m78-s1
seed: range(8)
time_limit: 0.2
study: outputs/demo

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea,rgh,anneal
