"""A study is safe to give, since it holds no secret, and safe to receive, since none of its code runs unasked."""

import json
import linecache
import shutil
import sys
from pathlib import Path
from types import ModuleType

import cloudpickle
import pandas as pd
import pyarrow.parquet as pq
import pytest

import treefront
from harness.runs import pickled_code
from harness.runs.extraction import EXTRACTED, NotExtractableError, extracted_source
from instances import InputError
from tests.support.running import treefront as run_command

pytestmark = pytest.mark.usefixtures("without_ray")
SECRET = "made-up-secret-17"
KEYS = {"instance": "euclidean-n8-s1", "max_evaluations": 1, "study": "study"}
STAR = """
class Star:
    def solve(self, graph, budget, seed, sink):
        {body}
        sink.offer([-1] + [0] * (graph.n - 1))
"""
SCRIPTS = {
    "attribute named like a global": """
password = SECRET
class Mine:
    password = 1
    def __call__(self): return self.password
""",
    "base and helper": """
import math as m, scipy.sparse
from dataclasses import dataclass
SIZES = {"a": (1, 2.5), "b": [float("inf"), None]}
class Base:
    def twice(self): return 2 * helper() + isinstance(self, Mine)
def helper(): return m.floor(SIZES["a"][1]) + scipy.sparse.eye(2).nnz
@dataclass(frozen=True)
class Mine(Base):
    size: int = len(SIZES)
    def __call__(self): return self.twice() + self.size
""",
    "changed values": """
import numpy as np
from functools import partial
TABLE, token = np.zeros((2, 2), int), SECRET
TABLE[1] = np.arange(2) + 2**0.5
def add(a, b): return a + b
PLUS = partial(add, b=np.float32(1) / 3)
def Mine(): return PLUS(TABLE.sum())
""",
    "closure": """
def make(factor, unused=SECRET):
    def scaled(): return factor * 7
    return scaled
Mine = make(3)
""",
    "lambdas on one line": "other, Mine = (lambda: SECRET), (lambda: (lambda: 5)())",
    "decorators": """
import functools, numba
def doubled(function):
    def wrapper(): return 2 * function()
    return wrapper
@numba.njit
def fast(): return 4
@doubled
def slow(): return fast()
@functools.cache
def Mine(): return slow() + 1
""",
    "objects": """
from __future__ import annotations
import enum
from dataclasses import dataclass
from typing import ClassVar
class Mode(enum.Enum):
    FAST = 3
@dataclass
class Options:
    mode: Mode
    count: ClassVar[int] = 2
    hint: Unknown = None
OPTIONS = Options(Mode.FAST)
def Mine(): return OPTIONS.mode.value * OPTIONS.count
""",
}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SOLVER_LICENCE", SECRET)
    monkeypatch.setenv("DATABASE_URL", f"db://me:{SECRET}@there")


def run_cell(source, names=None):
    names = names or {"__name__": "__main__"}
    file = f"<cell {hash(source)}>"
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    exec(compile(source, file, "exec"), names)
    return names


def value_of(code):
    return code()() if isinstance(code, type) else code()


def assert_no_secret(folder="study"):
    for path in filter(Path.is_file, Path(folder).rglob("*")):
        content = (
            pd.read_parquet(path).to_json(date_format="iso").encode()
            if path.suffix == ".parquet"
            else path.read_bytes()
        )
        assert SECRET.encode() not in content and path.suffix != ".pickle", path


@pytest.mark.parametrize("script", SCRIPTS)
def test_the_extracted_source_does_the_same_and_has_nothing_else(script, monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", notebook := ModuleType("__main__"))
    text = SCRIPTS[script].replace("SECRET", repr(SECRET)) + f"\nDATABASE = {SECRET!r}  # {SECRET}\n"
    source, _ = extracted_source(mine := run_cell(text, vars(notebook))["Mine"])
    assert SECRET not in source and value_of(run_cell(source)[EXTRACTED]) == value_of(mine)


@pytest.mark.parametrize(
    "opening",
    [
        "import os\nVALUE = os.environ['SOLVER_LICENCE']",
        "import os\nVALUE = {'url': [os.environ['DATABASE_URL'].upper()]}",
        "import os\nVALUE = os.environ['SOLVER_LICENCE'].encode()",
        f"VALUE = {{'size': 3, 'password': {SECRET[::-1]!r}}}",
        "import os, pathlib\nVALUE = pathlib.Path(os.environ['SOLVER_LICENCE'])",
    ],
)
def test_a_value_that_may_be_a_secret_stops_a_sweep_and_not_solve(opening):
    star = run_cell(opening + STAR.format(body="assert VALUE"))["Star"]()
    with pytest.raises(InputError, match=r"it uses VALUE.* a module") as refusal:
        treefront.sweep(algorithm=star, **KEYS)
    assert SECRET not in str(refusal.value) and not Path("study").exists()
    assert len(treefront.solve(KEYS["instance"], star).front) == 1


@pytest.mark.parametrize("change", ["Mine.size = 4", "Mine.other = 1"])
def test_a_class_that_differs_from_its_source_is_refused(change):
    mine = run_cell(f"class Mine:\n    size = 3\n    def f(self): ...\n{change}")["Mine"]
    with pytest.raises(NotExtractableError, match="is set outside its class"):
        extracted_source(mine)


def test_a_study_keeps_a_class_and_not_its_script_and_replays_it(command):
    script = f"import os\nPASSWORD = {SECRET!r}\n" + STAR.format(body="assert os.environ['SOLVER_LICENCE']")
    study = treefront.sweep(algorithm=run_cell(script)["Star"](), **KEYS)
    assert_no_secret()
    pickled_code._LOADED.clear()
    assert "The trees agree" in command("replay", "study", study.runs["run_id"][0], "--run-stored-code").out


def test_a_class_that_format_3_stored_as_a_pickle_still_replays(command):
    star = run_cell(STAR.format(body=""))["Star"]
    study = treefront.sweep(algorithm=star(), **KEYS)
    (manifest,) = Path("study/plugins").glob("*/plugin.json")
    manifest.with_name("0.py").unlink()
    manifest.with_name("0.pickle").write_bytes(cloudpickle.dumps(star))
    manifest.write_text(
        json.dumps({"sources": [], "pickled": [json.loads(manifest.read_text())["pickled"][0] | {"cells": []}]})
    )
    pickled_code._LOADED.clear()
    assert "The trees agree" in command("replay", "study", study.runs["run_id"][0], "--run-stored-code").out


def write_plugin(folder, source):
    (folder / "algorithm").mkdir(parents=True)
    (folder / "algorithm/star.yaml").write_text("_target_: star.Star")
    (folder / "star.py").write_text(source)


def test_no_value_of_the_environment_reaches_the_study_or_its_report(tmp_path):
    body = (
        "print(dict(os.environ)['DATABASE_URL'], os.environ['GIVEN']); sink.note('user', os.environ['GIVEN']); "
        "raise ConnectionError(os.environ['SOLVER_LICENCE'])"
    )
    write_plugin(tmp_path / "conf", "import os\n" + STAR.format(body=body))
    keys = [f"{key}={value}" for key, value in KEYS.items()] + [f"+hydra.job.env_set.GIVEN={SECRET}-too"]
    run_command(tmp_path, "sweep", "--config-dir", "conf", "algorithm=star", "ray.workers=1", *keys, status=1)
    study = treefront.load("study")
    study.report()
    assert_no_secret()
    assert study.runs["output"][0] == "${DATABASE_URL} ${GIVEN}\n" and "${SOLVER_LICENCE}" in study.runs["error"][0]


@pytest.mark.parametrize(
    "given", ["word=${oc.env:SOLVER_LICENCE}", "word=${oc.env:DATABASE_URL}", f"word={SECRET}", "password=open"]
)
def test_a_parameter_that_holds_a_secret_is_refused(tmp_path, command, given):
    fields = "from dataclasses import dataclass\n@dataclass\nclass Star:\n    word: str = ''\n    password: str = ''\n"
    write_plugin(tmp_path / "conf", fields + STAR.format(body="").partition(":\n")[2])
    printed = command("sweep", "--config-dir", "conf", "algorithm=star", f"algorithm.{given}", status=2).err
    assert "a study stores all parameters" in printed and SECRET not in printed


@pytest.mark.parametrize("place", ["received/plugins/HASH", "other/plugins/HASH", "project/code", "received"])
def test_replay_runs_no_code_that_came_with_a_study(tmp_path, command, monkeypatch, place):
    write_plugin(tmp_path / "author", STAR.format(body=""))
    study = Path("project/study" if place.startswith("project") else "received")
    run_id = treefront.sweep(algorithm="star", config_dir="author", **KEYS | {"study": study}).runs["run_id"][0]
    shutil.copytree(study, "other")
    Path(place).mkdir(parents=True, exist_ok=True)
    Path(place, "trap.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')\n" + STAR.format(body=""))
    is_inside = place == "received"
    part = study / "runs.parquet/part-00000.parquet"
    rows = pq.read_table(part)
    target = "trap.Star" if is_inside else f"{place.replace('/', '.')}.trap.Star"
    pq.write_table(rows.set_column(rows.column_names.index("target"), "target", [[target]]), part)
    monkeypatch.chdir(study if is_inside else ".")
    assert "--run-stored-code" in command("replay", "." if is_inside else study, run_id, status=2).err
    assert not (tmp_path / "ran").exists()


def test_a_report_follows_no_link_in_a_received_study_and_replaces_no_file_of_the_users(command):
    treefront.sweep(algorithm="rgh", **KEYS).export("moocore", "out")
    Path("mine.txt").write_text("mine")
    Path("out/runs.csv").unlink()
    Path("out/runs.csv").symlink_to("../mine.txt")
    treefront.load("study").export("moocore", "out")
    Path("out/QualityIndicatorSummary.csv").write_text("mine")
    with pytest.raises(InputError, match="did not write it"):
        treefront.load("study").export("jmetal", "out")
    assert Path("mine.txt").read_text() == Path("out/QualityIndicatorSummary.csv").read_text() == "mine"


def test_a_private_table_stays_private():
    treefront.sweep(algorithm="rgh", **KEYS)
    (part := Path("study/runs.parquet/part-00000.parquet")).chmod(0o600)
    assert len(treefront.sweep(algorithm="ott", **KEYS).runs) == 2 and part.stat().st_mode & 0o777 == 0o600
