format: 2
command: treefront sweep instance=euclidean-n9-s1,random-n9-s1 algorithm=rgh,ott algorithm.diameter=3,4 seed=0,1 max_evaluations=5 ray.workers=1 study=study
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
    _target_: algorithms.constructive.Rgh
    diameter: 3
  instance:
  - euclidean-n9-s1
  - random-n9-s1
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 5
  time_scale:
  - 1
  seed:
  - 0
  - 1
  read: {}
  repeat_timed: false
- algorithm:
    _target_: algorithms.constructive.Rgh
    diameter: 4
  instance:
  - euclidean-n9-s1
  - random-n9-s1
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 5
  time_scale:
  - 1
  seed:
  - 0
  - 1
  read: {}
  repeat_timed: false
- algorithm:
    _target_: algorithms.constructive.Ott
    diameter: 3
    every_start: false
  instance:
  - euclidean-n9-s1
  - random-n9-s1
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 5
  time_scale:
  - 1
  seed:
  - 0
  - 1
  read: {}
  repeat_timed: false
- algorithm:
    _target_: algorithms.constructive.Ott
    diameter: 4
    every_start: false
  instance:
  - euclidean-n9-s1
  - random-n9-s1
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 5
  time_scale:
  - 1
  seed:
  - 0
  - 1
  read: {}
  repeat_timed: false
