format: 3
command: treefront sweep instance=euclidean-n7-s2 algorithm=two_phase_bfs study=study ray.workers=1 max_evaluations=200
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
    _target_: algorithms.exact.TwoPhaseBfs
    phase_one: bfs
    phase_two: null
    solver: highs
  instance:
  - euclidean-n7-s2
  diameter:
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
