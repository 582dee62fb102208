import re
import shutil
import subprocess
from dataclasses import replace

import moocore
import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

import harness
from harness.report import writing
from harness.runs.outcome import Outcome
from harness.runs.status import Status
from harness.study.writer import StudyWriter
from tests.support.studies import called, result_of, write_study

GRAPHS = "euclidean-n12-s1", "cycle-n10-m20-s1"
NAMES = {GRAPHS[0]: "../../<b>a_1&%</script>", GRAPHS[1]: "=1+1 $\\x{[é中", "nsga2": "=1+1", "moea": "_<b>a_1&%|$x$"}


def runs_of(instances, algorithms, seeds, generations=5):
    return [
        result_of(each, name, seed, generations=generations)
        for each in instances
        for name in algorithms
        for seed in seeds
    ]


def failed(result, status, keep_trees=False):
    outcome = replace(result.outcome, status=status) if keep_trees else Outcome(status=status)
    return result._replace(outcome=replace(outcome, error="<i>boom</i>"))


@pytest.fixture(scope="module")
def awkward(tmp_path_factory):
    """A report on a study with awkward names, unequal seeds and failures."""
    results = (
        runs_of(GRAPHS, ["nsga2"], range(5)) + runs_of(GRAPHS, ["moea"], range(3)) + runs_of(GRAPHS, ["exact"], [0], 5)
    )
    results[0], results[1] = failed(results[0], Status.ERROR, True), failed(results[1], Status.TIMEOUT, True)
    renamed = []
    for result in results:
        variant = replace(result.run.variant, label=NAMES.get(result.run.variant.name, "exact"))
        renamed.append(
            called(result._replace(run=result.run._replace(variant=variant)), NAMES[result.run.problem.name])
        )
    study = harness.load(write_study(tmp_path_factory.mktemp("report") / "a" / "b" / "study", renamed))
    return study, study.report()


def test_failed_runs_are_counted_by_the_stated_rule(awkward):
    study, page = awkward
    crashed, killed = study.indicators().iloc[:2].itertuples()
    assert (crashed.hypervolume, crashed.igd_plus, crashed.failed) == (0, np.inf, True)
    assert killed.failed and killed.hypervolume > 0
    assert "2 failed and 1 count as having no tree" in page.read_text()
    assert study.ranking().set_index("algorithm")["runs"].to_dict() == {
        "exact": 2,
        NAMES["nsga2"]: 10,
        NAMES["moea"]: 6,
    }


def test_names_stay_text_and_steer_no_path(awkward):
    study, page = awkward
    study.export("jmetal", page.parent.parent / "out")
    assert all(path.is_relative_to(study.paths[0]) for path in page.parents[4].rglob("*") if path.is_file())
    assert all(re.fullmatch(r"[\w.-]+", path.name, re.ASCII) for path in study.paths[0].rglob("*"))
    assert "'=1+1" in set(pd.read_csv(page.parent / "tables/5-generations/ranking.csv")["algorithm"])
    assert r"\_\<b\>a\_1\&%\|\$x\$" in (page.parent / "tables/5-generations/ranking.md").read_text()
    assert "_&lt;b&gt;a_1&amp;%|$x$" in (page.parent / "figures/5-generations/profiles.svg").read_text()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_latex_compiles(awkward, tmp_path):
    tables = "\n\n".join(path.read_text() for path in awkward[1].parent.rglob("*.tex"))
    assert tables.count("\\toprule") == 6 and "\\textbf" in tables
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{booktabs}}\\begin{{document}}\n{tables}\\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "-no-shell-escape", "paper.tex"],
        cwd=tmp_path,
        capture_output=True,
        stdin=subprocess.DEVNULL,
    )
    assert done.returncode == 0, done.stdout[-1500:]


@pytest.mark.skipif(not shutil.which("chromium"), reason="Chromium is not installed")
def test_the_page_works_offline_in_a_browser(awkward):
    study, path = awkward
    with sync_playwright() as playwright:
        page, events = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page(offline=True), []
        page.on("pageerror", events.append)
        page.on(
            "request", lambda request: request.url.startswith(("file:", "data:", "blob:")) or events.append(request)
        )
        page.goto(path.as_uri())
        assert page.locator("h2").all_inner_texts() == ["Verdict", "Ranking", "Instances", "Failures", "Provenance"]
        assert page.locator("b, i").count() == 0
        for name in GRAPHS:
            section = page.locator("section", has_text=NAMES[name])
            best = study.fronts[(study.fronts["instance"] == NAMES[name])].sort_values(["diameter", "cost"]).iloc[0]
            expect(section.locator(".tree circle")).to_have_count(len(best["parent"]))  # before any click
            point = section.locator(".point").first
            point.hover(force=True)
            expect(page.locator("#tip")).to_contain_text(f"diameter {best['diameter']}, cost {best['cost']:.10g}")
            point.click(force=True)
            expect(section.locator(".tree circle")).to_have_count(len(best["parent"]))
            assert section.locator(".edges").get_attribute("d").count("L") == len(best["parent"]) - 1
        assert events == []


@pytest.mark.parametrize(
    "results",
    [
        lambda: [],
        lambda: runs_of(GRAPHS[:1], ["nsga2"], [0]),
        lambda: runs_of(["path-n5-m4-s1"], ["nsga2", "moea"], [0, 1]),
        lambda: runs_of(GRAPHS[:1], ["nsga2"], [0]) + runs_of(GRAPHS, ["moea"], [0, 1]),
        lambda: [failed(result, Status.ERROR) for result in runs_of(GRAPHS[:1], ["nsga2", "moea"], [0])],
        lambda: [result_of(GRAPHS[0], name, params=(("diameter", 4),), generations=5) for name in ("rgh", "exact")],
    ],
    ids=["no run yet", "one run", "a one-point front", "a missing cell", "only failures", "one bound"],
)
def test_a_report_copes_with_little_while_its_sweep_is_running(tmp_path, command, results):
    with StudyWriter(write_study(tmp_path / "study", results())):
        printed = command("report", "study")
    text = re.sub(
        r"<script.*?</script>|data:[^\"]*", "", (tmp_path / "study/report/index.html").read_text(), flags=re.S
    )
    assert "Provenance" in text and not re.search(r"\b(nan|None)\b", text + printed.out) and printed.err == ""


def test_a_report_leaves_other_files_alone(tmp_path, command):
    write_study(tmp_path / "study", runs_of(GRAPHS[:1], ["nsga2"], [0]))
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper/index.html").write_text("mine")
    assert "did not write" in command("report", "study", "--output", "paper", status=2).err


def test_studies_merge_without_duplicates(tmp_path):
    shared, other = runs_of(GRAPHS[:1], ["nsga2"], [0, 1]), runs_of(GRAPHS[1:], ["nsga2"], [0])
    write_study(tmp_path / "a", shared)
    clash = [failed(shared[0], Status.ERROR), called(other[0], GRAPHS[0])]
    write_study(tmp_path / "b", clash)
    study = harness.load(tmp_path / "a", tmp_path / "b")
    assert study.runs[["instance", "status"]].to_numpy().tolist() == [[GRAPHS[0], "ok"]] * 2 + [
        [f"{GRAPHS[0]}~2", "ok"]
    ]
    assert len(study.fronts) == sum(len(result.outcome.front) for result in shared + other)


def test_quality_over_time_rises_to_the_final_value(awkward):
    study = awkward[0]
    for along in ("seconds", "generations"):
        by_run = study.over_time(along=along).groupby("run_id")["hypervolume"]
        assert by_run.is_monotonic_increasing.all()
        assert by_run.last().to_dict() == study.indicators().set_index("run_id")["hypervolume"].to_dict()


def test_exports_are_read_by_their_tools(tmp_path, command):
    results = runs_of(GRAPHS[:1], ["nsga2"], [0, 1])
    write_study(tmp_path / "study", results)
    command("export", "study")
    expected = [[*point[:2], number] for number, result in enumerate(results, 1) for point in result.outcome.front]
    assert moocore.read_datasets(tmp_path / f"study/export/moocore/{GRAPHS[0]}/nsga2.dat").tolist() == expected
    assert np.loadtxt(tmp_path / f"study/export/jmetal/data/nsga2/{GRAPHS[0]}/FUN.1.tsv").tolist() == [
        row[:2] for row in expected if row[2] == 2
    ]
    summary = pd.read_csv(tmp_path / "study/export/jmetal/QualityIndicatorSummary.csv")
    assert list(summary) == ["Algorithm", "Problem", "IndicatorName", "ExecutionId", "IndicatorValue"]
    assert summary.query("IndicatorName == 'HV'")["ExecutionId"].tolist() == [0, 1]


def test_instances_beyond_those_embedded_have_their_figures_too(tmp_path, monkeypatch):
    monkeypatch.setattr(writing, "_MOST_EMBEDDED", 1)
    page = harness.load(write_study(tmp_path / "study", runs_of(GRAPHS, ["nsga2"], [0]))).report()
    linked = re.findall(r'<img src="(figures/.*?)"', page.read_text())
    assert len(linked) == 2 and all((page.parent / each).exists() for each in linked)
    assert len(list(page.parent.glob("figures/*/*/trees.pdf"))) == 2
