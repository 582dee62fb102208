format: 3
command: treefront prove instance=roots_large.csv 'root=[sc,sg]' forbid=roots_large_forbid.csv ray.workers=1 study=study
settings:
  study: study
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: 1
  environment: []
jobs:
- prove: roots_large
  hops: null
