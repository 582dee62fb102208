"""What Treefront says and does about the version of Ray."""

import os
import platform
import re
import subprocess
import sys

import pytest

from harness.pool.cluster import versions
from harness.runs.provenance import PACKAGES, ROOT


@pytest.fixture
def ours(monkeypatch):
    """Ray 2.54.0 and Python 3.11.7."""
    monkeypatch.setattr(versions, "version", lambda name: "2.54.0")
    monkeypatch.setattr(platform, "python_version", lambda: "3.11.7")
    monkeypatch.delenv("RAY_DEFAULT_PYTHON_VERSION_MATCH_LEVEL", raising=False)


@pytest.mark.parametrize(
    ("ray", "python", "command"),
    [
        ("2.52.1", "3.11.7", "pip install ray==2.52.1"),
        ("2.54.0", "3.11.9", "uv venv --python 3.11.9"),
        ("2.51.2", "3.11.7", "on every node run: pip install ray==2.54.0"),
    ],
)
def test_a_mismatch_is_one_line_with_both_versions_and_a_command(ours, ray, python, command):
    line = str(versions.version_mismatch("head:1", ray, python))
    assert f"has Ray {ray} and Python {python}, but this is Ray 2.54.0 and Python 3.11.7" in line
    assert line.endswith(command) and "\n" not in line


def test_the_patch_version_of_python_may_differ_only_if_ray_is_told_so(ours, monkeypatch):
    assert versions.version_mismatch("head:1", "2.54.0", "3.11.7") is None
    monkeypatch.setenv("RAY_DEFAULT_PYTHON_VERSION_MATCH_LEVEL", "minor")
    assert versions.version_mismatch("head:1", "2.54.0", "3.11.9") is None
    assert versions.version_mismatch("head:1", "2.54.0", "3.12.7")


def test_the_versions_are_read_from_rays_own_error():
    from ray._private.utils import check_version_info

    with pytest.raises(RuntimeError) as refusal:
        check_version_info({"ray_version": "2.9.3", "python_version": "3.10.4"}, "node here")
    assert versions.versions_in(refusal.value) == ("2.9.3", "3.10.4")


def test_a_ray_without_authentication_is_never_started(monkeypatch, command):
    monkeypatch.setattr(versions, "version", lambda name: "2.51.2")
    assert "Ray 2.51.2 has no authentication" in command("sweep", "study=study", status=2).err


def test_one_module_has_all_the_private_parts():
    private = re.compile(r"(?<![\w.])ray\._[a-z]|\b_node_ip_address|\b_temp_dir|unittest")
    files = [
        file for package in PACKAGES for file in (ROOT / package).rglob("*.py") if private.search(file.read_text())
    ]
    assert [file.name for file in files] == ["ray_internals.py"]


START = """
import sys
from harness.pool.cluster.local import local_ray
from harness.errors import SweepError
import ray
if sys.argv[1] == "imported early":
    ray.util.get_node_ip_address = lambda: "192.0.2.1"  # as it would answer, without asking the network here
    ray.init = None
else:
    from ray._private.accelerators import tpu
    tpu.TPUAcceleratorManager.get_current_node_num_accelerators = staticmethod(lambda: 4)
    tpu._get_tpu_metadata = lambda key: print("asked for", key)
try:
    with local_ray(1):
        print("started")
except SweepError as error:
    print(error)
"""


def start(case):
    environment = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0", "RAY_USAGE_STATS_ENABLED": "0"}
    done = subprocess.run(
        [sys.executable, "-c", START, case], env=os.environ | environment, capture_output=True, text=True
    )
    return done.stdout or done.stderr


def test_a_ray_that_would_listen_outwards_is_not_started():
    assert "would listen on 192.0.2.1" in start("imported early")


def test_a_machine_with_a_tpu_does_not_ask_for_its_metadata():
    assert start("with a TPU") == "started\n"
