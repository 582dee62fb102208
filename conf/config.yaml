defaults:
  - _self_
  - algorithm: nsga2
  - experiment: null

# These eight also take a list or a sweep (a,b or range(10)). Every combination is a run.
instance: euclidean-n50-s1 # path, path@K, catalogue name, generator name or glob
diameter: null # only the cheapest tree within this limit; null for the whole front
hops: null # the same for a problem with roots
seed: 0
time_limit: null # seconds; 5 if no budget at all is given
max_generations: null
max_evaluations: null
time_scale: 1 # multiplies every time limit; auto takes each limit in the seconds of the reference machine
front: null # population sets algorithm.front for each algorithm that has it
repeat_timed: false # under a time limit, also run an algorithm that uses no seed once for each seed

# Roots, link rules and side limits; see docs/tutorials/planning.md. In a list the roots count together, and a,b sweeps over them.
root: null # a site, a list of sites, or COLUMN=VALUE
keep: null # a file or a list of pairs: links that must be in the tree
existing: null # the same: links that cost nothing
forbid: null # the same: links that may not be used
max_link: null # no new link is longer
unreachable: null # drop goes on without the sites that are out of reach
roads: null # a layer of lines, along which all links run
max_degree: null # the most links at a site: a number, or a column with each site's own
capacity: null # the most load on a link
demand: null # the column with each site's demand; null for 1 each
max_path: null # the greatest length from a site to its root
constraint: null # your own limit, as module.function

memory_limit: null # for each run, such as 2GB or 500MB
study: outputs/${now:%Y-%m-%d_%H-%M-%S} # a folder; name an existing study to resume or extend it
rerun: false # replace runs that the study already has
dry_run: false # only say what would run

ray:
  address: null # null starts a local Ray on loopback; auto or HOST:PORT joins a running cluster
  workers: null # at most this many runs at once; null for one on each CPU

read: # for files that do not say it themselves; see treefront info --help
  format: null
  cost: null
  ends: null
  header: null
  zeros: null
  asymmetric: null
  unplaced: null
  decimal: null
  encoding: null
  positions: null
  coordinates: null
  name: null
  nodes: null
  component: null
  remarks: null
  crs: null
  unpriced: null
  snap: null
  twins: null
  outlines: null

hydra:
  job:
    name: treefront sweep
  help:
    app_name: treefront sweep
    header: |
      treefront sweep [KEY=VALUE ...]: run every combination of instances, algorithms, seeds and budgets.

        treefront sweep instance='estein50-*' algorithm=nsga2,moea seed='range(10)' time_limit=1,5 study=outputs/a
        treefront sweep algorithm=nsga2 algorithm.population=50,100,200 max_generations=500
