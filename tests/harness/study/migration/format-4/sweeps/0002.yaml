format: 4
commit: null
command: treefront sweep instance=euclidean-n7-s2 algorithm=exact,mtz root=0 capacity=3 hops=2 max_evaluations=200 study=study ray.workers=1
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
  hops:
  - 2
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 200
  time_scale:
  - 1
  root: 0
  capacity: 3
  seed:
  - 0
  read: {}
  repeat_timed: false
- algorithm:
    _target_: algorithms.exact.Mtz
    shortcuts: null
    solver: highs
  instance:
  - euclidean-n7-s2
  diameter:
  - null
  hops:
  - 2
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 200
  time_scale:
  - 1
  root: 0
  capacity: 3
  seed:
  - 0
  read: {}
  repeat_timed: false
