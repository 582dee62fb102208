# @package _global_
# The proven part of instances/best_known.parquet; docs/explanation/results.md has the commands for the rest.
instance: ["[cs]_v*", "estein[1-9]0-*", "estein100-*"]
time_limit: 600
study: outputs/best_known

hydra:
  sweeper:
    params:
      algorithm: exact
