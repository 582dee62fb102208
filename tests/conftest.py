import os

import pytest
from hypothesis import HealthCheck, settings

import harness
from harness.cli.main import main
from tests.support.effort import THOROUGH
from tests.support.inline_pool import inline_pool
from tests.support.shared import SHARED

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40 if THOROUGH else 30,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ["TREEFRONT_DATA"] = str(SHARED.resolve() / "data")
os.environ["TREEFRONT_MIRROR"] = "file:///no-such-mirror"  # no test may download from the real one

# These files go first, so that no worker is left alone with one of them at the end.
SLOW_FILES = [
    "test_hosts",
    "test_every_algorithm",
    "test_compiling",
    "test_prove_command",
    "test_failures",
    "test_rules",
    "test_tune_command",
    "test_cluster",
    "test_failing_disk",
    "test_mip_models",
    "test_plugins",
    "test_docs",
]


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: SLOW_FILES.index(item.path.stem) if item.path.stem in SLOW_FILES else len(SLOW_FILES))


@pytest.fixture
def command(tmp_path, monkeypatch, capfd):
    """Runs `treefront` in this process, in an empty folder. Returns what it printed."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, status=0):
        capfd.readouterr()
        returned = main([str(argument) for argument in arguments])
        printed = capfd.readouterr()
        assert returned == status, printed
        return printed

    return call


@pytest.fixture
def without_ray():
    """Pools make their runs in this process."""
    with inline_pool():
        yield


@pytest.fixture(scope="session")
def limits_study(tmp_path_factory):
    """Six graphs at two limits, with a whole-front algorithm among the three. Tests that change it take a copy."""
    path, graphs = tmp_path_factory.mktemp("limits") / "study", [f"euclidean-n12-s{k}" for k in range(1, 7)]
    keys = {"instance": graphs, "diameter": [3, 4], "seed": range(5), "max_evaluations": 40, "study": path}
    with inline_pool():
        harness.sweep(algorithm=["rgh", "nsga2", "level_ea"], **keys)
    return path
