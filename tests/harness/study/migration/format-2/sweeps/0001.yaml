format: 2
command: treefront sweep instance=euclidean-n6-s1,cycle-n7-m10-s1 algorithm=moea,exact front=population seed=0,1 max_generations=9 study=format-2
settings:
  study: format-2
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: null
  environment: []
jobs:
- algorithm:
    _target_: algorithms.evolutionary.Moea
    children: null
    crowding: null
    edge_delete_rate: 0.5
    edge_replace_rate: 0.5
    front: population
    histogram_patience: null
    population: null
    ranking: count
  instance:
  - euclidean-n6-s1
  - cycle-n7-m10-s1
  time_limit:
  - null
  max_generations:
  - 9
  max_evaluations:
  - null
  time_scale:
  - 1
  seed:
  - 0
  - 1
  read: {}
  repeat_timed: false
- algorithm:
    _target_: algorithms.exact.Exact
    diameter: null
    first_stage: ascent
    heuristic: true
    solver: highs
  instance:
  - euclidean-n6-s1
  - cycle-n7-m10-s1
  time_limit:
  - null
  max_generations:
  - 9
  max_evaluations:
  - null
  time_scale:
  - 1
  seed:
  - 0
  - 1
  read: {}
  repeat_timed: false
