"""What needs neither POSIX nor the heavy libraries, and what is refused on Windows."""

import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from harness.pool import platforms
from tests.support.folders import STORED_STUDIES
from tests.support.running import TREEFRONT

# The libraries are imported first, since their builds for Linux use POSIX themselves.
WITHOUT_POSIX = """
import os, select, shlex, signal, sys
import filelock, matplotlib.pyplot, multiprocessing.connection, platformdirs
import numba, pandas, psutil, pyarrow.parquet, scipy.stats

for module, names in [
    (os, "fork getuid geteuid getsid setsid killpg getpgid sched_getaffinity sysconf uname getloadavg pread pwrite"),
    (signal, "SIGHUP SIGALRM SIGUSR1 alarm setitimer"),
    (select, "poll select"),
]:
    for name in names.split():
        delattr(module, name)
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "termios", "ray", "mip", "highsbox"]))

from harness.cli.main import main
for line in sys.argv[1:]:
    assert main(shlex.split(line)) == 0, line
import treefront
assert len(treefront.load("study").ranking()) and len(treefront.solve("euclidean-n9-s1", "nsga2", time_limit=0.1).front)
"""


def test_solving_and_analysis_need_no_posix_call_and_neither_ray_nor_mip(tmp_path):
    shutil.copytree(STORED_STUDIES / "format-2", tmp_path / "study")
    shutil.copytree(STORED_STUDIES / "format-2-proofs", tmp_path / "proofs")
    commands = [
        "solve euclidean-n20-s1 --time-limit 0.3 --root 0 --hops 3 --output plan.xlsx --output a.parquet --plot a.png",
        "info euclidean-n20-s1",
        "report study",
        "status study",
        "verify proofs --certificates",
    ]
    done = subprocess.run(
        [sys.executable, "-c", WITHOUT_POSIX, *commands], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def test_a_plain_solve_imports_none_of_the_slow_libraries():
    command = [sys.executable, "-X", "importtime", TREEFRONT, "solve", "euclidean-n20-s1", "--max-generations=2"]
    for _ in range(2):  # the first may compile
        done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "numba" in imported and not imported & {"ray", "mip", "hydra", "pandas", "pyarrow", "scipy.linalg"}


@pytest.mark.parametrize(
    "arguments",
    [
        "sweep",
        "prove",
        "tune algorithm=nsga2 algorithm.population=4,8",
        "check ott",
        "solve euclidean-n9-s1 --workers 2",
    ],
)
def test_what_needs_workers_is_refused_on_windows_in_one_line(command, monkeypatch, tmp_path, arguments):
    monkeypatch.setattr(platforms, "sys", SimpleNamespace(platform="win32"))
    (line,) = command(*arguments.split(), status=2).err.splitlines()
    assert "cannot run on Windows" in line and not list(tmp_path.iterdir())
