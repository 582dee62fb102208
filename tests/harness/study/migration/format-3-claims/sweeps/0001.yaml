format: 3
command: treefront sweep instance=towns.csv forbid=forbid.csv algorithm=exact diameter=2 time_limit=60 ray.workers=1 study=study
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
    _target_: algorithms.exact.Exact
    diameter: null
    first_stage: ascent
    heuristic: true
    solver: highs
  instance:
  - towns.csv
  diameter:
  - 2
  time_limit:
  - 60
  max_generations:
  - null
  max_evaluations:
  - null
  time_scale:
  - 1
  forbid: forbid.csv
  seed:
  - 0
  read: {}
  repeat_timed: false
