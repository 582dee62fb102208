"""The short form of the tests on separate hosts. docs/how-to/cluster.md says how to run them all."""

import subprocess
import sys

import pytest

from harness.runs.provenance import ROOT
from tests.support.shared import SHARED

TOOL = SHARED / "tools" / "test-hosts"


def test_a_sweep_on_separate_hosts():
    if not TOOL.exists() or subprocess.run([TOOL, "1", "true"], capture_output=True, timeout=60).returncode:
        pytest.skip("test hosts cannot be made here: that needs the shared folder, iproute2 and root")
    inner = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider", "tests/on_hosts/test_nodes.py"]
    done = subprocess.run([TOOL, "3", *inner], cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0 and "1 passed" in done.stdout, done.stdout + done.stderr
