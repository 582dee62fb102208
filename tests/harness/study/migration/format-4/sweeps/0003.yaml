format: 4
commit: null
command: treefront prove instance=euclidean-n7-s2 root=0 hops=2 max_degree=null,3 study=study ray.workers=1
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
    _target_: treefront.prove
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
  - null
  time_scale:
  - 1
  root: 0
  seed:
  - 0
  read: {}
  repeat_timed: false
- algorithm:
    _target_: treefront.prove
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
  - null
  time_scale:
  - 1
  root: 0
  max_degree: 3
  seed:
  - 0
  read: {}
  repeat_timed: false
