# @package _global_
# Four algorithms on generated graphs, in about a minute.
instance: [euclidean-n30-s1, random-n20-s1, cycle-n25-m60-s1]
seed: range(5)
time_limit: 0.5
study: outputs/demo

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea,anneal,exact
