# @package _global_
# The thesis's Table 5: nsga2 and moea on look-alikes of its sparse graphs.
instance:
  - {name: lookalike-Hc_v10_e13, graph: cycle-n10-m13-s1, time_limit: 5}
  - {name: lookalike-Hc_v10_e18, graph: cycle-n10-m18-s1, time_limit: 5}
  - {name: lookalike-Hc_v15_e21, graph: cycle-n15-m21-s1, time_limit: 10}
  - {name: lookalike-Hc_v15_e31, graph: cycle-n15-m31-s1, time_limit: 10}
  - {name: lookalike-Hc_v15_e42, graph: cycle-n15-m42-s1, time_limit: 10}
  - {name: lookalike-Hc_v20_e38, graph: cycle-n20-m38-s1, time_limit: 15}
  - {name: lookalike-Hc_v20_e57, graph: cycle-n20-m57-s1, time_limit: 15}
  - {name: lookalike-Hc_v20_e76, graph: cycle-n20-m76-s1, time_limit: 15}
  - {name: lookalike-Hc_v25_e120, graph: cycle-n25-m120-s1, time_limit: 20}
  - {name: lookalike-Hc_v25_e60, graph: cycle-n25-m60-s1, time_limit: 20}
  - {name: lookalike-Hc_v25_e90, graph: cycle-n25-m90-s1, time_limit: 20}
  - {name: lookalike-Hp_v25_e27, graph: path-n25-m27-s1, time_limit: 20}
  - {name: lookalike-Hp_v25_e30, graph: path-n25-m30-s1, time_limit: 20}
  - {name: lookalike-Hp_v30_e34, graph: path-n30-m34-s1, time_limit: 25}
  - {name: lookalike-Hp_v30_e39, graph: path-n30-m39-s1, time_limit: 25}
  - {name: lookalike-Hp_v30_e43, graph: path-n30-m43-s1, time_limit: 25}
  - {name: lookalike-Hp_v35_e47, graph: path-n35-m47-s1, time_limit: 30}
  - {name: lookalike-Hp_v35_e53, graph: path-n35-m53-s1, time_limit: 30}
  - {name: lookalike-Hp_v35_e59, graph: path-n35-m59-s1, time_limit: 30}
  - {name: lookalike-Hp_v40_e62, graph: path-n40-m62-s1, time_limit: 35}
  - {name: lookalike-Hp_v40_e70, graph: path-n40-m70-s1, time_limit: 35}
  - {name: lookalike-Hp_v40_e78, graph: path-n40-m78-s1, time_limit: 35}
seed: 7
front: population
study: outputs/thesis/table5

hydra:
  sweeper:
    params:
      algorithm: nsga2,moea
