# @package _global_
# The field's standard experiment: OR-Library's Euclidean graphs, each size with its own diameter limit.
# Its table shows the costs of Gruber, van Hemert and Raidl (2006) for the first five graphs of 100 and 500 vertices.
instance:
  - {graph: "estein50-*", diameter: 5}
  - {graph: "estein100-*", diameter: 10}
  - {graph: "estein250-*", diameter: 15}
  - {graph: "estein500-*", diameter: 20}
  - {graph: "estein1000-*", diameter: 25}
seed: range(10)
time_limit: 10
time_scale: auto # as in baseline:bdmst
study: outputs/bdmst

hydra:
  sweeper:
    params:
      algorithm: anneal,level_ea,lbsa,rgh
