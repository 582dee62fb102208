# @package _global_
# NSGA-II under seven tree encodings, at equal time and at equal evaluations. docs/explanation/encodings.md has the results.
instance:
  [estein50-11, estein100-12, estein250-13, estein1000-14,
   random-n50-s901, random-n100-s902, random-n250-s903, random-n1000-s904,
   cycle-n60-m180-s905, path-n150-m450-s906, cycle-n400-m1200-s907, path-n1000-m3000-s908]
seed: range(5)
study: outputs/encodings

# Each encoding was tuned once for each kind of budget, on other graphs, and runs under that kind.
entries:
  encodings/timed/predecessors: {label: timed/predecessors, seconds: 1}
  encodings/timed/edge_set: {label: timed/edge_set, seconds: 1}
  encodings/timed/prufer: {label: timed/prufer, seconds: 1}
  encodings/timed/dandelion: {label: timed/dandelion, seconds: 1}
  encodings/timed/network_keys: {label: timed/network_keys, seconds: 1}
  encodings/timed/permutation: {label: timed/permutation, seconds: 1}
  encodings/timed/levels: {label: timed/levels, seconds: 1}
  encodings/counted/predecessors: {label: counted/predecessors, evaluations: 20000}
  encodings/counted/edge_set: {label: counted/edge_set, evaluations: 20000}
  encodings/counted/prufer: {label: counted/prufer, evaluations: 20000}
  encodings/counted/dandelion: {label: counted/dandelion, evaluations: 20000}
  encodings/counted/network_keys: {label: counted/network_keys, evaluations: 20000}
  encodings/counted/permutation: {label: counted/permutation, evaluations: 20000}
  encodings/counted/levels: {label: counted/levels, evaluations: 20000}
time_limit: ${oc.select:entries.${hydra:runtime.choices.algorithm}.seconds,null}
max_evaluations: ${oc.select:entries.${hydra:runtime.choices.algorithm}.evaluations,null}
algorithm:
  label: ${oc.select:entries.${hydra:runtime.choices.algorithm}.label,null}

hydra:
  sweeper:
    params:
      algorithm: >-
        encodings/timed/predecessors, encodings/timed/edge_set, encodings/timed/prufer, encodings/timed/dandelion,
        encodings/timed/network_keys, encodings/timed/permutation, encodings/timed/levels,
        encodings/counted/predecessors, encodings/counted/edge_set, encodings/counted/prufer, encodings/counted/dandelion,
        encodings/counted/network_keys, encodings/counted/permutation, encodings/counted/levels
