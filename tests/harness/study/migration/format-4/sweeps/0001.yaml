format: 4
commit: null
command: treefront sweep instance=euclidean-n7-s2 algorithm=exact,nsga2 diameter=null,3 max_evaluations=200 study=study ray.workers=1
settings:
  study: study
  memory_limit: null
  reference_time: false
  rerun: false
  dry_run: false
  address: null
  workers: 1
  environment: []
environment_mark: m4f53
jobs:
- algorithm:
    _target_: algorithms.exact.Exact
    first_stage: ascent
    heuristic: true
    solver: highs
  instance:
  - euclidean-n7-s2
  diameter:
  - null
  - 3
  hops:
  - null
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 200
  time_scale:
  - 1
  seed:
  - 0
  read: {}
  repeat_timed: false
- algorithm:
    _target_: algorithms.evolutionary.Nsga2
    crossover: null
    crowding: true
    encoding: null
    front: null
    mutation: null
    mutation_rate: 0
    population: null
    ranking: count
  instance:
  - euclidean-n7-s2
  diameter:
  - null
  - 3
  hops:
  - null
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 200
  time_scale:
  - 1
  seed:
  - 0
  read: {}
  repeat_timed: false
