import re
import shlex
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import treefront
from docs.make_reference import PAGE, reference
from harness.runs.provenance import ROOT
from tests.support import tutorial


def test_the_python_examples_run(tmp_path):
    pages = "".join((ROOT / "docs" / name).read_text() for name in ("how-to/analysis.md", "how-to/tuning.md"))
    blocks = re.findall(r"```python\n(.*?)```", pages, re.S)
    done = subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "outputs/python/report/index.html").exists()


def test_the_example_of_the_study_format_runs(command, without_ray, capfd):
    page = (ROOT / "docs/reference/study-format.md").read_text()
    command(*re.search(r"`treefront (sweep .*?)`", page)[1].split())
    names = {}
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], names)
    assert names["best"].index.tolist() == [f"euclidean-n50-s1, diameter ≤ {limit}" for limit in (4, 6)]


def test_the_reference_is_that_of_the_code():
    assert PAGE.read_text() == reference(), "run make reference"


def test_the_paths_in_the_architecture_exist():
    text = (ROOT / "docs/architecture.md").read_text()
    paths = re.findall(r"`((?:algorithms|harness|instances|tests|docs)/[\w/.]+)`", text)
    assert len(paths) > 30 and [path for path in paths if not (ROOT / path).exists()] == []


def test_links_lead_to_files_and_headings():
    for page in [ROOT / "README.md", ROOT / "CHANGELOG.md", *(ROOT / "docs").rglob("*.md")]:
        for file, heading in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), (page, file)
            if heading:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.M)
                assert heading in [re.sub("[.,]", "", title.lower().replace(" ", "-")) for title in titles], (
                    page,
                    heading,
                )


def test_the_dockerfile_copies_all_that_the_wheel_holds():
    build = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]
    copied = " ".join(re.findall(r"^COPY (.*) ", (ROOT / "examples/cluster/Dockerfile").read_text(), re.M)).split()
    assert set(build["targets"]["wheel"]["only-include"]) <= set(copied)


def test_every_work_of_the_bibliography_has_a_bibtex_entry():
    entries = re.sub(r"[{}]|\\c |\\.", "", (ROOT / "harness/report/references.bib").read_text()).lower()
    works = re.findall(
        r"^\| [A-Z]\. .*?(?:\)|Rothlauf)\. \*?([^.*]+)", (ROOT / "docs/reference/bibliography.md").read_text(), re.M
    )
    titles = [title.lower().replace("ü", "u") for title in works]
    assert len(titles) == 23 and [title for title in titles if title not in entries] == []


def test_the_entrypoint_of_the_ray_job_survives_two_shells():
    """KubeRay puts it into a shell's command, and `ray job submit` joins its words with `list2cmdline` for another."""
    entrypoint = yaml.safe_load((ROOT / "examples/cluster/rayjob.yaml").read_text())["spec"]["entrypoint"]

    def words_after_shell(line):
        return subprocess.check_output(["bash", "-c", f"printf '%s\\n' {line}"], text=True).splitlines()

    assert words_after_shell(subprocess.list2cmdline(words_after_shell(entrypoint))) == shlex.split(entrypoint)


def test_the_example_of_a_constraint_runs(command, without_ray):
    section = (ROOT / "docs/how-to/your-algorithm.md").read_text().partition("## Your own limit")[2]
    Path("mine.py").write_text(re.search(r"```python\n(.*?)```", section, re.S)[1])
    command(*re.search(r"^treefront (.*)", section, re.M)[1].split(), "study=s", "time_scale=0.3")
    parents = pd.read_parquet("s/fronts.parquet")["parent"]
    assert len(parents) and all(len(set(parent) - {-1}) <= 6 for parent in parents)


def test_the_tutorial_on_formulations_ends_with_the_table_that_pandas_gives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "root_gap" in tutorial.follow("formulation.md")
    assert Path("cactus.pdf").exists() and Path("report/tables/30-s-diameters-4-and-5/solved.tex").exists()
    runs = pd.read_parquet("study/runs.parquet")
    solved = runs["status"] == "optimal"
    runs = runs.assign(
        runs=1,
        solved=solved,
        seconds=np.log1p(runs["wall_seconds"].clip(upper=30).where(solved, 30)),
        root_gap=(100 * (runs.groupby("problem")["cost"].transform("min") / runs["root_bound"] - 1)).fillna(np.inf),
        final_gap=runs["gap"].fillna(np.inf),
    )
    groups = runs.groupby("algorithm")
    means = groups[["seconds", "nodes", "root_gap", "final_gap"]].mean()
    expected = groups[["runs", "solved"]].sum().join(means.assign(seconds=np.expm1(means["seconds"])))
    table = treefront.load("study").solved().set_index("algorithm")
    assert list(table) == list(expected) and len(table) == 3
    assert table.loc[expected.index].to_numpy(float) == pytest.approx(expected.to_numpy(float), abs=1e-6)
    assert table["root_gap"]["layered(shortcuts=false)"] < table["root_gap"]["mtz(shortcuts=false)"]
