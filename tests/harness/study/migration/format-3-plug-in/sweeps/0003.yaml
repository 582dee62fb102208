format: 3
command: treefront sweep instance=euclidean-n7-s2 root=0 hops=2,5 algorithm=anneal,nsga2 study=study ray.workers=1 max_evaluations=200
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
    _target_: algorithms.annealing.Anneal
    diameter: null
    final_heat: 0.045
    reheat: 0.25
    restart_heat: 0.5
    restart_rate: 0.2
  instance:
  - euclidean-n7-s2
  diameter:
  - null
  hops:
  - 2
  - 5
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 200
  time_scale:
  - 1
  root: 0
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
  hops:
  - 2
  - 5
  time_limit:
  - null
  max_generations:
  - null
  max_evaluations:
  - 200
  time_scale:
  - 1
  root: 0
  seed:
  - 0
  read: {}
  repeat_timed: false
