format: 3
command: treefront sweep instance=roots_large.csv 'root=[sc,sg]' forbid=roots_large_forbid.csv algorithm=exact ray.workers=1 study=study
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
  - roots_large.csv
  diameter:
  - null
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - null
  time_scale:
  - 1
  root:
  - sc
  - sg
  forbid: roots_large_forbid.csv
  seed:
  - 0
  read: {}
  repeat_timed: false
