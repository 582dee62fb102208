command: treefront sweep instance=euclidean-n6-s1,cycle-n7-m10-s1 algorithm=nsga2,exact seed=0,1 max_generations=9 study=format-1
settings:
  study: format-1
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: null
jobs:
- algorithm:
    _target_: algorithms.evolutionary.Nsga2
    crowding: true
    mutation_rate: 0
    population: null
    ranking: count
  instance:
  - euclidean-n6-s1
  - cycle-n7-m10-s1
  seed:
  - 0
  - 1
  time_limit:
  - null
  max_generations:
  - 9
  max_evaluations:
  - null
  time_scale:
  - 1
  read: {}
- algorithm:
    _target_: algorithms.exact.Exact
    diameter: null
    first_stage: ascent
    heuristic: true
    solver: highs
  instance:
  - euclidean-n6-s1
  - cycle-n7-m10-s1
  seed:
  - 0
  - 1
  time_limit:
  - null
  max_generations:
  - 9
  max_evaluations:
  - null
  time_scale:
  - 1
  read: {}
