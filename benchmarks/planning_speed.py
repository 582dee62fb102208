"""Dry runs of 100,000 runs, from the command's start to the last line of its list."""

from benchmarks.measuring import treefront

SWEEPS = {
    "100 graphs × 2 algorithms × 500 seeds": [
        f"instance={','.join(f'euclidean-n20-s{k}' for k in range(100))}",
        "algorithm=nsga2,moea",
        "seed=range(500)",
    ],
    "100 graphs × 1,000 seeds, with ${seed} in a parameter": [
        f"instance={','.join(f'euclidean-n20-s{k}' for k in range(100))}",
        "algorithm.population=${seed}",
        "seed=range(2,1002)",
    ],
    "100,000 seeds, each a variant of its own": ["algorithm.population=${seed}", "seed=range(2,100002)"],
}

if __name__ == "__main__":
    for name, keys in SWEEPS.items():
        print(f"{name}: {treefront('sweep', *keys, 'dry_run=true').seconds:.1f} s")
