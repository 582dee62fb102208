# @package _global_
# The thesis's Table 6: nsga2 and moea on look-alikes of Gouveia and Magnanti's graphs.
instance:
  - {name: lookalike-se_v40_a400_d5, graph: cycle-n40-m400-s1, time_limit: 60}
  - {name: lookalike-se_v60_a600_d5, graph: cycle-n60-m600-s1, time_limit: 100}
  - {name: lookalike-sr_v40_a400_d5, graph: cycle-n40-m400-s2, time_limit: 60}
  - {name: lookalike-sr_v60_a600_d5, graph: cycle-n60-m600-s2, time_limit: 100}
seed: 7
front: population
study: outputs/thesis/table6

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea
