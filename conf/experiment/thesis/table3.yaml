# @package _global_
# The thesis's Table 3: nsga2 and moea on Euclidean graphs; c_v50_d5_1 appears to be estein50-1, and so on.
instance:
  - {name: c_v50_d5_1, graph: estein50-1, time_limit: 60}
  - {name: c_v50_d5_2, graph: estein50-2, time_limit: 60}
  - {name: c_v50_d5_3, graph: estein50-3, time_limit: 60}
  - {name: c_v50_d5_4, graph: estein50-4, time_limit: 60}
  - {name: c_v50_d5_5, graph: estein50-5, time_limit: 60}
  - {name: c_v70_d7_1, graph: estein70-1, time_limit: 120}
  - {name: c_v70_d7_2, graph: estein70-2, time_limit: 120}
  - {name: c_v70_d7_3, graph: estein70-3, time_limit: 120}
  - {name: c_v70_d7_4, graph: estein70-4, time_limit: 120}
  - {name: c_v70_d7_5, graph: estein70-5, time_limit: 120}
  - {name: c_v100_d10_1, graph: estein100-1, time_limit: 180}
  - {name: c_v100_d10_2, graph: estein100-2, time_limit: 180}
  - {name: c_v100_d10_3, graph: estein100-3, time_limit: 180}
  - {name: c_v100_d10_4, graph: estein100-4, time_limit: 180}
  - {name: c_v100_d10_5, graph: estein100-5, time_limit: 180}
  - {name: c_v250_d15_1, graph: estein250-1, time_limit: 450}
  - {name: c_v250_d15_2, graph: estein250-2, time_limit: 450}
  - {name: c_v250_d15_3, graph: estein250-3, time_limit: 450}
  - {name: c_v250_d15_4, graph: estein250-4, time_limit: 450}
  - {name: c_v250_d15_5, graph: estein250-5, time_limit: 450}
seed: 7
front: population
study: outputs/thesis/table3

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea
