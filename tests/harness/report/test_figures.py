"""Figures for a paper."""

import io
import shutil
import subprocess

import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.text import Text

import harness
from harness.report.citations import SOURCES
from harness.report.cost_layout import latex_pages
from harness.report.figures.kinds import ACROSS_INSTANCES, OF_ONE_INSTANCE
from harness.report.table_formats import Entry, ReportTable
from harness.runs.provenance import ROOT
from tests.support.inline_pool import inline_pool

pytestmark = pytest.mark.usefixtures("without_ray")
GRAPH = "euclidean-n12-s1"
CHOSEN = ["nsga2(population=4)", "nsga2(population=9)", "moea(front=population)"]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    keys = {"instance": [GRAPH, "random-n12-s1"], "seed": range(4), "max_evaluations": 300}
    keys["study"] = tmp_path_factory.mktemp("figures") / "study"
    with inline_pool():
        harness.sweep(algorithm="nsga2", params={"population": [4, 9]}, **keys)
        harness.sweep(algorithm="moea", front="population", **keys)
        return harness.sweep(algorithm="rgh", **keys)


def drawn_texts(figure):
    seen, renderer = [], FigureCanvasAgg(figure).get_renderer()
    draw = Text.draw
    with pytest.MonkeyPatch.context() as patch:
        figure.canvas.draw()
        patch.setattr(Text, "draw", lambda text, renderer: (seen.append(text), draw(text, renderer)))
        figure.canvas.draw()
    return [(text, text.get_window_extent(renderer)) for text in seen if text.get_visible() and text.get_text()]


@pytest.mark.parametrize("kind", [*OF_ONE_INSTANCE, *ACROSS_INSTANCES])
def test_each_kind_fits_a_column_and_follows_the_user(study, kind):
    instance = GRAPH if kind in OF_ONE_INSTANCE else None
    figure = study.figure(kind, instance, size=(3.3, 2.3))
    for text, box in drawn_texts(figure):
        assert text.get_fontsize() >= 6 and figure.bbox.padded(1).contains(*box.p0), text
        assert figure.bbox.padded(1).contains(*box.p1), text
    assert min(figure.axes[0].get_position().size) > 0.33

    with matplotlib.rc_context({"font.family": "serif", "font.size": 6, "axes.prop_cycle": "cycler(color='rg')"}):
        ax = Figure((3.3, 2.3), layout="constrained").subplots()
        own = study.figure(kind, instance, ax=ax, algorithms=CHOSEN)
        texts = [text for text, _ in drawn_texts(own)]
    assert own is ax.figure and own.axes == [ax] and ax.has_data()
    assert all(text.get_fontfamily() == ["serif"] and text.get_fontsize() <= 6 for text in texts)
    assert not any("rgh" in text.get_text() for text in texts)
    assert "#0072B2" not in [line.get_color() for line in ax.lines]
    for each in (figure, own):
        each.savefig(file := io.BytesIO(), format="pdf")
        assert b"/Type3" not in file.getvalue() and b"/FontFile2" in file.getvalue()
    assert matplotlib.rcParams["pdf.fonttype"] == 3


def test_runs_that_never_reach_a_target_count(limits_study):
    study = harness.load(limits_study).select(instance=GRAPH, diameter=4)
    steps = study.traces.merge(study.runs[["run_id", "algorithm"]])
    hits = steps[steps["cost"] <= 1.05 * study.fronts["cost"].min()].groupby("run_id")["evaluations"].min()
    times = study.times_to_targets([5], along="evaluations").set_index("run_id")
    assert times["evaluations"].equals(hits.reindex(times.index).fillna(np.inf).astype(float))
    shares = np.isfinite(times["evaluations"]).groupby(times["algorithm"]).mean()
    assert shares.min() < 1 and shares.max() > 0
    for kind, choice in (("time-to-target", {"target": 5}), ("runtime-profile", {"targets": [5]})):
        figure = study.figure(kind, along="evaluations", **choice)
        names = [text.get_text() for text in figure.legends[0].texts]
        assert [line.get_ydata()[-1] for line in figure.axes[0].lines] == pytest.approx(shares[names].tolist())


def test_the_parameter_figure_has_the_mean_of_the_medians(study):
    runs = study.indicators().merge(study.parameters()[["run_id", "population"]])
    runs = runs[runs["algorithm"].isin(CHOSEN[:2])]
    expected = runs.groupby(["population", "instance"])["hypervolume"].median().groupby(level=0).mean()
    (line,) = study.figure("parameter", parameter="population").axes[0].lines
    assert pd.Series(line.get_ydata(), line.get_xdata()).to_dict() == pytest.approx(expected.to_dict())


def test_convergence_goes_by_evaluations_on_a_logarithmic_gap_axis(study):
    axes = study.figure("time", GRAPH, diameter=4, along="evaluations", algorithms="rgh").axes[0]
    final = study.select(diameter=4).indicators().query("instance == @GRAPH and algorithm == 'rgh'")["gap"]
    assert (axes.get_xlabel(), axes.get_xscale(), axes.get_yscale()) == ("evaluations", "log", "symlog")
    assert axes.lines[0].get_xydata()[-1].tolist() == [300, sorted(final)[1]]
    with pytest.raises(harness.InputError, match='no choice "alnog"'):
        study.figure("time", GRAPH, alnog="evaluations")


def test_each_of_our_algorithms_has_its_sources():
    entries = (ROOT / "harness/report/references.bib").read_text()
    for path in (ROOT / "conf/algorithm").glob("*.yaml"):
        name = path.read_text().partition("_target_: ")[2].split()[0].rpartition(".")[2]
        assert all(f"{{{key}," in entries for key in SOURCES[name].split())


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_a_large_table_of_costs_fits_its_pages(tmp_path):
    cells = [Entry(text, best=True) for text in ("23.514", "23.514", "0.123", "100%", "10.00")] * 9
    rows = [[Entry(f"estein1000-{k}"), Entry("25"), Entry("23.514"), *cells] for k in range(135)]
    header = ["instance", "D", "reference", *["best", "mean", "sd", "hit", "time"] * 9]
    groups = ("", 3), *((f"a_{k} & %", 5) for k in range(9))
    table = latex_pages(ReportTable("costs", "Costs. " * 50, header, rows, pd.DataFrame(), 1, groups))
    (tmp_path / "paper.tex").write_text(
        f"\\documentclass[twocolumn]{{article}}\\usepackage{{booktabs}}\\begin{{document}}Text.\n{table}\\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0 and "Overfull" not in done.stdout and "too large" not in done.stdout, done.stdout
    assert table.count("100\\%") == 135 * 9
