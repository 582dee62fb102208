format: 2
command: treefront prove instance=euclidean-n70-s1 diameter=5 study=s0.25 time_limit=0.25 ray.workers=1
settings:
  study: s0.25
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: 1
  environment: []
jobs:
- prove: euclidean-n70-s1
  diameter: 5
