command: python -m benchmarks.baselines
format: 4
