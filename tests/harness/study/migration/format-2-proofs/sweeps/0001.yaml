format: 2
command: treefront prove instance=euclidean-n7-s1,random-n7-s1 study=study
settings:
  study: study
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: null
  environment: []
jobs:
- prove: euclidean-n7-s1
  diameter: null
- prove: random-n7-s1
  diameter: null
