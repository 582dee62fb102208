import os

import pytest
from hypothesis import HealthCheck, settings

from harness.cli.main import main
from tests.support.shared import SHARED

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
os.environ["TREEFRONT_DATA"] = str(SHARED.resolve() / "data")
os.environ["TREEFRONT_MIRROR"] = "file:///no-such-mirror"  # no test may download from the real one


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
