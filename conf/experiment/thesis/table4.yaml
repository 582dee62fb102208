# @package _global_
# The thesis's Table 4: nsga2 and moea on Santos's graphs.
instance:
  - {graph: c_v10_a45_d10, time_limit: 10}
  - {graph: c_v10_a45_d4, time_limit: 10}
  - {graph: c_v10_a45_d5, time_limit: 10}
  - {graph: c_v10_a45_d6, time_limit: 10}
  - {graph: c_v10_a45_d7, time_limit: 10}
  - {graph: c_v10_a45_d8, time_limit: 10}
  - {name: lookalike-c_v15_a105_d10, graph: random-n15-s10, time_limit: 15}
  - {graph: c_v15_a105_d4, time_limit: 15}
  - {name: lookalike-c_v15_a105_d5, graph: random-n15-s5, time_limit: 15}
  - {graph: c_v15_a105_d8, time_limit: 15}
  - {graph: c_v25_a300_d4, time_limit: 25}
  - {graph: c_v25_a300_d5, time_limit: 25}
  - {graph: c_v25_a300_d6, time_limit: 25}
  - {graph: c_v25_a300_d8, time_limit: 25}
  - {graph: c_v25_a300_d9, time_limit: 25}
  - {graph: s_v20_a50_d4, time_limit: 20}
  - {graph: s_v20_a50_d5, time_limit: 20}
  - {graph: s_v20_a50_d6, time_limit: 20}
  - {graph: s_v20_a50_d7, time_limit: 20}
  - {graph: s_v20_a50_d8, time_limit: 20}
  - {graph: s_v40_a100_d4, time_limit: 30}
  - {graph: s_v40_a100_d5, time_limit: 30}
  - {graph: s_v40_a100_d6, time_limit: 30}
  - {name: lookalike-s_v60_a150_d5, graph: cycle-n60-m150-s1, time_limit: 40}
seed: 7
front: population
study: outputs/thesis/table4

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea
