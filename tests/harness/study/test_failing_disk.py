"""Commands on a disk that fails, at the level of system calls."""

import errno
import re
import shutil
from unittest.mock import patch

import pytest

from harness.study.writer import StudyWriter
from instances import InputError
from tests.support.effort import THOROUGH
from tests.support.failing_disk import run_preloaded

needs_cc = pytest.mark.skipif(not shutil.which("cc"), reason="there is no C compiler")


@needs_cc
@pytest.mark.parametrize(("kind", "least_writes"), [("prove", 100), ("sweep", 40), ("tune", 50)])
def test_after_any_failed_write_the_same_command_completes_a_sound_study(tmp_path, kind, least_writes):
    writes, stopped, _ = map(int, re.findall(r"[0-9]+", run_preloaded(tmp_path, kind)))
    assert writes >= least_writes and stopped > writes / (2 if THOROUGH else 16)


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
