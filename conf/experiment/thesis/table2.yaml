# @package _global_
# The thesis's Table 2: nsga2 and moea after 100, 300 and 500 generations.
# It names c_v20_a190 and c_v25_a300 without a bound; the first of each size stands in.
instance:
  - {graph: c_v20_a190_d4}
  - {graph: c_v25_a300_d4}
  - {name: c_v70_d7_1, graph: estein70-1}
  - {name: c_v100_d10_1, graph: estein100-1}
  - {name: lookalike-Hc_v35_e47, graph: cycle-n35-m47-s1}
  - {name: lookalike-Hc_v40_e78, graph: cycle-n40-m78-s1}
  - {name: lookalike-se_v40_a400, graph: cycle-n40-m400-s1}
  - {name: lookalike-se_v60_a600, graph: cycle-n60-m600-s1}
seed: 7
front: population
max_generations: [100, 300, 500]
study: outputs/thesis/table2

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea
