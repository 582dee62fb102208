# @package _global_
# The thesis's Figures 10 to 12: the population of nsga2 over 500 generations.
instance:
  - {graph: c_v25_a300_d4}
  - {name: lookalike-se_v60_a600, graph: cycle-n60-m600-s1}
  - {name: c_v100_d10_1, graph: estein100-1}
seed: 7
front: population
max_generations: 500
study: outputs/thesis/populations

hydra:
  sweeper:
    params:
      algorithm: nsga2
