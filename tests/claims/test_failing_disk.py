"""Commands on a disk that fails, at the level of system calls."""

import errno
import os
import re
import shutil
import subprocess
import sys
from unittest.mock import patch

import pytest

from harness.runs.provenance import ROOT
from harness.study.writer import StudyWriter
from instances import InputError
from instances.kernel_cache import source_files
from tests.support.effort import THOROUGH
from tests.support.failing_disk import run_preloaded

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


@needs_cc
@pytest.mark.parametrize(("kind", "least_writes"), [("prove", 100), ("sweep", 40), ("tune", 50)])
def test_after_any_failed_write_the_same_command_completes_a_sound_study(tmp_path, kind, least_writes):
    writes, stopped, _ = map(int, re.findall(r"[0-9]+", run_preloaded(tmp_path, kind)))
    assert writes >= least_writes and stopped > writes / (2 if THOROUGH else 10)


@needs_cc
def test_a_stale_nfs_handle_is_read_again(tmp_path):
    assert "despite stale handles" in run_preloaded(tmp_path, "read")


def test_without_flock_a_lock_that_was_left_on_another_host_is_named(tmp_path):
    (tmp_path / ".lock").write_text("4242\nnode17\n")
    with patch("fcntl.flock", side_effect=OSError(errno.ENOSYS, "Function not implemented")):
        with pytest.raises(InputError, match=f"process 4242 on node17.*delete {tmp_path}/.lock"), StudyWriter(tmp_path):
            pass
        (tmp_path / ".lock").unlink()
        with StudyWriter(tmp_path) as writer:
            writer.begin_sweep("command: none", [])
    assert writer.sweep == 1


KERNEL = """
import resource, signal, sys
import numpy as np
if sys.argv[1] == "full":
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))
from algorithms.kernels.sorting import sort_by_key
sort_by_key(items := np.arange(3), 3, np.array([3.0, 1.0, 2.0]), np.arange(3))
print(items, sum(sort_by_key.stats.cache_hits.values()))
"""


def test_a_kernel_cache_that_is_full_or_damaged_costs_only_a_compilation(tmp_path):
    def sort(state):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run([sys.executable, "-c", KERNEL, state], env=environment, capture_output=True, text=True)
        assert done.stdout.startswith("[1 2 0]"), done.stderr
        return done.stderr, done.stdout.endswith("1\n")

    warning, _ = sort("full")
    assert f"cannot write the kernel cache in {tmp_path}" in warning and warning.count("\n") == 1
    assert sort("sound") == ("", False)
    for suffix in ("nbi", "nbc"):
        next(tmp_path.rglob(f"*.{suffix}")).write_bytes(b"")
        assert f"kernel cache in {tmp_path} is damaged" in sort("sound")[0]
    assert sort("sound") == ("", True)


def test_the_key_of_a_kernel_covers_every_file_that_it_can_call():
    from algorithms.evolutionary import generations

    names = {path.relative_to(ROOT).as_posix() for path in source_files(ROOT / generations.__file__)}
    assert {"algorithms/kernels/blocks.py", "algorithms/kernels/random.py", "instances/graph.py"} <= names
    # The key follows `from a.b import c` at the top of a file, so kernels may not be reached in another way.
    other_import = re.compile(
        r"^(import algorithms|from \.|from algorithms import [a-z]| +from algorithms)", re.MULTILINE
    )
    assert not [path for path in (ROOT / "algorithms").rglob("*.py") if other_import.search(path.read_text())]
