format: 3
command: treefront prove instance=towns.csv forbid=forbid.csv diameter=2 ray.workers=1 time_limit=100 study=study
settings:
  study: study
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: 1
  environment: []
jobs:
- prove: towns
  diameter: 2
