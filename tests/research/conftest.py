import pytest

import harness
from tests.support.inline_pool import inline_pool

GRAPHS = [f"euclidean-n12-s{k}" for k in range(1, 7)]


@pytest.fixture(autouse=True)
def without_ray():
    with inline_pool():
        yield


@pytest.fixture(scope="session")
def limits_study(tmp_path_factory):
    """Six graphs at two limits, with a whole-front algorithm among the three. Tests that change it take a copy."""
    path = tmp_path_factory.mktemp("limits") / "study"
    keys = {"instance": GRAPHS, "diameter": [3, 4], "seed": range(5), "max_evaluations": 40, "study": path}
    with inline_pool():
        harness.sweep(algorithm=["rgh", "nsga2", "level_ea"], **keys)
    return path
