"""The figures of docs/explanation/results.md for many sites: gaps, costs, time and memory of whole commands.

$TREEFRONT_SEED chooses other points than those of seed 5.
"""

import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measuring import Usage, run_parts, treefront

FOLDER = tempfile.TemporaryDirectory()


def uniform(generator: np.random.Generator, n: int) -> pd.DataFrame:
    return pd.DataFrame(generator.random((n, 2)), columns=["x", "y"])


def clustered(generator: np.random.Generator, n: int) -> pd.DataFrame:
    """Thirty towns of unlike sizes and widths, and a tenth of the sites between them."""
    middles, widths = generator.random((30, 2)), generator.uniform(0.003, 0.04, 30)
    town = generator.choice(30, n, p=generator.dirichlet(np.ones(30)))
    points = middles[town] + widths[town, None] * generator.normal(size=(n, 2))
    points = np.where(generator.random((n, 1)) < 0.1, generator.random((n, 2)), points)
    return pd.DataFrame(1000 * points + 1000, columns=["x", "y"])


def globe(generator: np.random.Generator, n: int) -> pd.DataFrame:
    """Evenly over the whole globe."""
    u, v = generator.random((n, 2)).T
    return pd.DataFrame({"lon": 360 * u - 180, "lat": np.degrees(np.arcsin(2 * v - 1))})


Layout = Callable[[np.random.Generator, int], pd.DataFrame]


class Plan(NamedTuple):
    front: pd.DataFrame
    usage: Usage

    def cost_within(self, hops: int) -> float:
        return float(self.front.loc[self.front["hops"] <= hops, "cost"].min())


@cache
def sites_file(layout: Layout, n: int) -> Path:
    path = Path(FOLDER.name, f"{layout.__name__}-{n}.csv")
    layout(np.random.default_rng(int(os.environ.get("TREEFRONT_SEED", 5))), n).to_csv(path, index=False)
    return path


def solve(layout: Layout, n: int, roots: int, *options: object) -> Plan:
    """Run `treefront solve` with the first sites as roots, and print a line about it."""
    rooted = ["--root", ",".join(map(str, range(roots)))] if roots else []
    with tempfile.TemporaryDirectory() as folder:
        usage = treefront("solve", sites_file(layout, n), *rooted, *options, "--output", f"{folder}/front.parquet")
        front = pd.read_parquet(f"{folder}/front.parquet", columns=["hops", "cost", "lower_bound"])
    gaps = front["cost"] / front["lower_bound"] - 1
    found = f"cost {front['cost'].item():.2f}" if len(front) == 1 else f"{len(front)} points, worst"
    print(
        f"{layout.__name__}, {n:,} sites, {roots} roots, {' '.join(map(str, options))}: {found} gap {gaps.max():.1%}, "
        f"{usage.seconds:.0f} s in all, {usage.peak_megabytes:,.0f} MB",
        flush=True,
    )
    return Plan(front, usage)


def gaps(layout: Layout) -> None:
    for options in (("--time-limit", 10), ("--algorithm", "exact", "--time-limit", 60)):
        for hops in (3, 5):
            solve(layout, 10_000, 1, "--hops", hops, *options)
    solve(layout, 10_000, 0, "--time-limit", 30)
    solve(layout, 100_000, 10, "--hops", 4, "--time-limit", 60)


def in_a_square() -> None:
    gaps(uniform)


def in_clusters() -> None:
    gaps(clustered)


def on_the_globe() -> None:
    gaps(globe)


def short_runs() -> None:
    solve(uniform, 100_000, 10, "--hops", 4, "--time-limit", 10)
    alone = solve(uniform, 100_000, 10, "--hops", 8, "--time-limit", 10).cost_within(8)
    whole = solve(uniform, 100_000, 10, "--time-limit", 10).cost_within(8)
    print(f"at 8 hops the whole front is {whole / alone - 1:.1%} dearer")
    print(f"info on 10,000 sites: {treefront('info', sites_file(uniform, 10_000)).seconds:.1f} s")


def a_million() -> None:
    solve(uniform, 1_000_000, 10, "--hops", 6, "--time-limit", 95)


def two_cores() -> None:
    """The same moves and the same ascent, which give the same plan."""
    options = "--hops", 4, "--max-evaluations", 600_000_000
    one, two = (solve(uniform, 100_000, 10, *options, "--workers", workers) for workers in (1, 2))
    assert one.front.equals(two.front)
    print(f"two cores are {one.usage.seconds / two.usage.seconds:.2f} times as fast")


def link_rules() -> None:
    """Each site's link to its nearest neighbour is forbidden; a limit on lengths; and random links that are built."""
    from scipy.spatial import KDTree

    points, path = pd.read_csv(sites_file(uniform, 10_000)).to_numpy(), Path(FOLDER.name, "links.csv")
    nearest, options = KDTree(points).query(points, 2)[1], ("--hops", 5, "--time-limit", 10)
    solve(uniform, 10_000, 1, *options, "--max-link", 0.25)
    for rule, links in (("--forbid", nearest), ("--existing", nearest[::10]), ("--keep", nearest[1::100])):
        pd.DataFrame(links, columns=["from", "to"]).to_csv(path, index=False)
        solve(uniform, 10_000, 1, *options, rule, path)


if __name__ == "__main__":
    run_parts(in_a_square, short_runs, a_million, two_cores, in_clusters, on_the_globe, link_rules)
