"""Random sets of sites with rules, and the same as implicit graphs."""

from unittest.mock import patch

import numpy as np
import pandas as pd

from instances import limits
from instances.building import from_points
from instances.rules.applying import with_rules
from instances.rules.options import RuleOptions
from tests.support.oracle import edge_costs

LAYOUTS = {
    "plane": lambda rng, n: rng.random((n, 2)),
    "constant z": lambda rng, n: np.column_stack([rng.random((n, 2)), np.full(n, 0.5)]),
    "collinear": lambda rng, n: np.outer(rng.random(n), [0.6, 0.8]),
    "repeated": lambda rng, n: rng.random((n - 3, 2))[np.arange(n) % (n - 3)],
    "slanted plane": lambda rng, n: rng.random((n, 2)) @ [[1, 0, 1], [0, 1, 1]],
    "clusters": lambda rng, n: rng.random((3, 2))[np.arange(n) % 3] + rng.random((n, 2)) / 50,
}


def table(points):
    return pd.DataFrame(points, columns=list("xyz"[: points.shape[1]]))


def on_globe(rng, n, degrees=360):
    """Longitudes and latitudes around the date line."""
    points = (rng.random((n, 2)) - 0.5) * [degrees, degrees / 2]
    return np.column_stack([points[:, 0] % 360 - 180, points[:, 1]])


def random_sites(seed, n=None, metric="euclidean"):
    """Points, the graph of all their pairs, and random roots and rules."""
    rng = np.random.default_rng(seed)
    n = n or (8 if seed % 20 == 0 else int(rng.integers(6, 8)))
    points = 1000 + 1000 * list(LAYOUTS.values())[seed % len(LAYOUTS)](rng, n)
    if metric == "great_circle":
        points = on_globe(rng, n, [360, 20, 0.001][seed % 3])
    costs = edge_costs(complete := from_points(points, metric=metric))
    links = [list(costs)[k] for k in rng.permutation(len(costs))]
    shortest = sorted(links[3:], key=costs.get)
    values = {"keep": links[:1], "existing": links[1:3], "forbid": shortest[: rng.integers(1, 7)]}
    values["max_link"] = float(np.quantile(list(costs.values()), rng.uniform(0.4, 0.55 if n == 8 else 0.9)))
    values["root"] = rng.permutation(n)[: rng.integers(1, 3)].tolist()
    return points, complete, {rule: value for rule, value in values.items() if rng.random() < 0.6 or n == 8}


def implicit(points, metric="euclidean", **rules):
    """The implicit graph of some points, however few."""
    with patch.object(limits, "MAX_LISTED_LINKS", 0):
        return with_rules(from_points(points, metric=metric), RuleOptions(**rules))
