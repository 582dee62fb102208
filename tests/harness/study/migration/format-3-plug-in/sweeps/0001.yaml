format: 3
command: treefront sweep --config-dir . instance=euclidean-n7-s2 algorithm=stars,rgh,exact diameter=3,6 study=study ray.workers=1 max_evaluations=200
settings:
  study: study
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: 1
  environment: []
jobs:
- algorithm:
    _target_: stars.Stars
    diameter: null
  instance:
  - euclidean-n7-s2
  diameter:
  - 3
  - 6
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
    _target_: algorithms.constructive.Rgh
    diameter: null
  instance:
  - euclidean-n7-s2
  diameter:
  - 3
  - 6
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
    _target_: algorithms.exact.Exact
    diameter: null
    first_stage: ascent
    heuristic: true
    solver: highs
  instance:
  - euclidean-n7-s2
  diameter:
  - 3
  - 6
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
