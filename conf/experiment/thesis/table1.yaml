# @package _global_
# The thesis's Table 1: two_phase on look-alikes of its sparse graphs.
# Nine edges cannot close a cycle on ten vertices, so the first is a path.
instance:
  - {name: lookalike-Hc_v10_e9, graph: path-n10-m9-s1}
  - {name: lookalike-Hc_v10_e13, graph: cycle-n10-m13-s1}
  - {name: lookalike-Hc_v10_e18, graph: cycle-n10-m18-s1}
  - {name: lookalike-Hc_v15_e21, graph: cycle-n15-m21-s1}
  - {name: lookalike-Hc_v15_e31, graph: cycle-n15-m31-s1}
  - {name: lookalike-Hc_v15_e42, graph: cycle-n15-m42-s1}
  - {name: lookalike-Hc_v20_e38, graph: cycle-n20-m38-s1}
  - {name: lookalike-Hc_v20_e57, graph: cycle-n20-m57-s1}
  - {name: lookalike-Hp_v25_e30, graph: path-n25-m30-s1}
  - {name: lookalike-Hp_v25_e27, graph: path-n25-m27-s1}
  - {name: lookalike-Hp_v30_e44, graph: path-n30-m44-s1}
  - {name: lookalike-Hp_v30_e39, graph: path-n30-m39-s1}
  - {name: lookalike-Hp_v30_e35, graph: path-n30-m35-s1}
time_limit: 30 # the thesis had none, and waited up to 91 hours
study: outputs/thesis/table1

hydra:
  sweeper:
    params:
      algorithm: two_phase
