format: 3
command: treefront sweep instance=euclidean-n8-s1 'root=[0,3]' 'keep=[[1,2]]' study=study algorithm=anneal hops=2 max_evaluations=2000
settings:
  study: study
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: null
  environment: []
jobs:
- algorithm:
    _target_: algorithms.annealing.Anneal
    diameter: null
    final_heat: 0.045
    reheat: 0.25
    restart_heat: 0.5
    restart_rate: 0.2
  instance:
  - euclidean-n8-s1
  diameter:
  - null
  hops:
  - 2
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 2000
  time_scale:
  - 1
  root:
  - 0
  - 3
  keep:
  - - 1
    - 2
  seed:
  - 0
  read: {}
  repeat_timed: false
