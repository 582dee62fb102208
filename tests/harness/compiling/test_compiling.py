"""The kernel cache, and compiling ahead."""

import os
import re
import subprocess
import sys

import harness
from harness.compiling import helpers
from harness.compiling.signatures import all_kernels
from harness.runs.provenance import ROOT
from instances.compiling.cache import COMPILING_NOTE, KERNELS
from instances.compiling.folders import source_files
from tests.support import kernel_table
from tests.support.inline_pool import inline_pool
from tests.support.running import TREEFRONT, treefront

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
        return done.stderr.replace(COMPILING_NOTE + "\n", ""), done.stdout.endswith("1\n")

    warning, _ = sort("full")
    assert f"cannot write the kernel cache in {tmp_path}" in warning and warning.count("\n") == 1
    assert sort("sound") == ("", False)
    file = next(tmp_path.rglob("*.kernel"))
    for damaged in (b"", file.read_bytes().replace(b"ELF", b"ELK")):
        file.write_bytes(damaged)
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


def python(code, *arguments, **variables):
    """What a new process prints."""
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


CALLED = """
from harness.compiling.signatures import all_kernels, builds
from instances.compiling.cache import KERNELS
from tests.support.kernel_table import other_runs, typical_runs
for run in [*typical_runs(), *other_runs()]:
    run()
listed = builds(all_kernels())
print("wrong:", [name for name, kernel in KERNELS.items() for each in kernel.signatures if (name, each) not in listed])
"""


def test_the_table_has_the_signatures_with_which_kernels_are_called():
    assert python(CALLED).endswith("wrong: []\n"), "run `make reference`"


def test_the_table_lacks_no_kernel():
    kernel_table.import_all_kernels()
    assert sorted(KERNELS) == all_kernels(), "call new ones in tests/support/kernel_table.py, and run `make reference`"


LOADED = """
import sys
from harness.compiling.signatures import all_kernels, builds
solvers = builds(name for name in all_kernels() if name.startswith("algorithms."))
for build in solvers:
    build.kernel.compile(build.signature)
print(sum(len(build.kernel.stats.cache_misses) for build in solvers), "numba.np.arraymath" in sys.modules)
"""


def test_after_the_command_compile_every_kernel_loads_without_the_compiler(command):
    assert re.fullmatch(r"Compiled \d+ kernels in \d+ s; \d+ were ready.\n", command("compile").out)
    assert command("compile").out.endswith(f" {len(all_kernels())} were ready.\n")
    assert python(LOADED) == "0 False\n"
    assert "--workers must be" in command("compile", "--workers", "0", status=2).err


AT_ONCE = """
import sys, time
from pathlib import Path
from numba.core import event
from harness.compiling.signatures import builds
(build,) = builds(["algorithms.kernels.trees._measure"])
kernel, signature = build.kernel, build.signature
Path(sys.argv[1], sys.argv[2]).touch()
while len(list(Path(sys.argv[1]).glob("?"))) < 3:
    time.sleep(0.01)
kernel.compile(signature)
print(len(kernel.stats.cache_misses))
"""


def test_processes_that_need_a_kernel_at_once_compile_it_once_between_them(tmp_path):
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}, "stdout": subprocess.PIPE, "text": True}
    processes = [subprocess.Popen([sys.executable, "-c", AT_ONCE, tmp_path, name], **options) for name in "abc"]
    assert sorted(process.communicate(timeout=200)[0] for process in processes) == ["0\n", "0\n", "1\n"]


def test_helpers_compile_what_they_are_given_and_no_more(tmp_path):
    code = """
from harness.compiling.helpers import compiled_by_exit
with compiled_by_exit(["algorithms.kernels.spanning._prim", "algorithms.kernels.stars._hang_from"], 2):
    pass
"""
    python(code, NUMBA_CACHE_DIR=str(tmp_path))
    assert sorted(file.name.partition("-")[0] for file in tmp_path.rglob("*.kernel")) == ["_hang_from", "_prim"]


def test_a_run_that_finds_its_kernels_starts_no_helper(monkeypatch):
    harness.solve("euclidean-n9-s1", "ott")
    monkeypatch.setattr(helpers.subprocess, "Popen", None)
    assert len(harness.solve("euclidean-n9-s1", "ott").front)


def test_only_the_first_check_of_certificates_compiles_and_it_says_so(tmp_path):
    def verify():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        done = subprocess.run([TREEFRONT, "verify", study, "--certificates"], env=environment, capture_output=True)
        assert done.returncode == 0
        return done.stderr.decode(), {file: file.stat().st_mtime_ns for file in tmp_path.rglob("*.kernel")}

    with inline_pool():
        harness.prove(instance="euclidean-n12-s1", study=(study := tmp_path / "study"))
    note, files = verify()
    assert note == COMPILING_NOTE + "\n" and any(file.name.startswith("_charges") for file in files)
    assert verify() == ("", files)


ON_THE_CLOCK = """
import sys
from numba.core.compiler_lock import global_compiler_lock
from algorithms import Budget
from harness.runs.execution import execute
from harness.workflows.solve.one_run import variant_of
from instances import load_instance

class Watcher:
    def find_spec(self, name, *rest):
        frame = sys._getframe()
        while frame and frame.f_code.co_name != "solve":
            frame = frame.f_back
        if frame and not global_compiler_lock.is_locked() and name != "_sha2":  # a small one of the module random
            print(name)

sys.meta_path.insert(0, Watcher())
for graph, name, params, evaluations in [
    ("euclidean-n20-s1", "anneal_bounds", {}, 10**5),
    ("euclidean-n320-s1", "anneal", {"diameter": 12}, 3 * 10**6),
    ("euclidean-n20-s1", "exact", {}, 10**9),
    ("cycle-n20-m50-s1", "nsga2", {}, 500),
]:
    variant = variant_of(name, params, None)
    execute(variant.problem(load_instance(graph)), variant.build(), Budget(evaluations=evaluations), 0)
print("scipy.sparse.csgraph" in sys.modules)
"""


def test_no_module_is_imported_while_a_run_s_clock_runs():
    assert python(ON_THE_CLOCK) == "True\n"


def test_numba_without_its_compiler_is_refused_by_name(tmp_path):
    done = treefront(tmp_path, "solve", "euclidean-n6-s1", env={"NUMBA_DISABLE_JIT": "1"}, status=2)
    assert done.stderr.count("\n") == 1 and "Unset NUMBA_DISABLE_JIT" in done.stderr
