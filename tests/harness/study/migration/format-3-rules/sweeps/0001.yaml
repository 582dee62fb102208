format: 3
command: treefront prove instance=euclidean-n8-s1 'root=[0,3]' 'keep=[[1,2]]' study=study
settings:
  study: study
  memory_limit: null
  rerun: false
  dry_run: false
  address: null
  workers: null
  environment: []
jobs:
- prove: euclidean-n8-s1
  hops: null
