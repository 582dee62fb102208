"""Draws docs/leaderboard.png from baseline:leaderboard, and docs/town.png from examples/town."""

import io

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

import harness
from benchmarks.leaderboard import STUDY, named
from benchmarks.measuring import run_parts
from harness.report.figures.style import house_style

INSTANCE, BUDGET = "estein100-12", "3 s"


def gap_figure(study: harness.Study) -> Figure:
    runs = named(study.indicators()).query("budget == @BUDGET")
    gaps = runs.groupby(["instance", "algorithm"])["gap"].median().unstack()
    gaps = gaps[gaps.mean().sort_values().index]
    axes = Figure((11.6, 3.0), layout="constrained").subplots()
    for place, name in enumerate(gaps):
        axes.plot([place] * len(gaps), gaps[name], "o", color="#0072B2", alpha=0.45, markeredgewidth=0, markersize=6)
    axes.plot(gaps.mean().to_numpy(), "_", color="#D55E00", markersize=24, markeredgewidth=2)
    axes.set_xticks(range(gaps.shape[1]), [name.replace("/", "\n") for name in gaps])
    axes.set_yscale("symlog", linthresh=0.1)
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set_ylim(-0.02, 2 * gaps[np.isfinite(gaps)].max(axis=None))
    axes.set(
        ylabel="% above the reference front", title=f"{BUDGET} a run: each graph, and the mean unless one is missed"
    )
    return axes.figure


@house_style()
def leaderboard() -> None:
    study, width, pictures = harness.load(STUDY), 1400, []
    leader = study.ranking().query("budget == @BUDGET")["algorithm"]
    trees = study.figure("trees", INSTANCE, budget=BUDGET, algorithm=leader[leader.str.contains("anneal")].iloc[0])
    trees.axes[0].set_title(f"{INSTANCE}, by anneal in {BUDGET}", y=1.0)
    for figure in (trees, gap_figure(study)):
        figure.savefig(file := io.BytesIO(), format="png", dpi=width / figure.get_figwidth())
        pictures.append(Image.open(file))
    sheet = Image.new("RGB", (width, sum(picture.height for picture in pictures)), "white")
    sheet.paste(pictures[0])
    sheet.paste(pictures[1], (0, pictures[0].height))
    sheet.quantize(128).save("docs/leaderboard.png", optimize=True)


def town() -> None:
    limits = {"max_degree": "ports", "capacity": 50, "demand": "kw", "max_path": "1.2km", "hops": 6}
    plan = harness.solve(
        "examples/town/houses.csv", roads="examples/town/streets.geojson", root="role=gateway", **limits
    )
    figure = plan.figure(size=(7.0, 4.6))
    figure.axes[0].set_title(f"90 houses along streets, within 6 hops: {plan.front['cost'].item():.1f} km", y=1.0)
    figure.savefig(file := io.BytesIO(), format="png", dpi=130)
    Image.open(file).convert("RGB").quantize(64).save("docs/town.png", optimize=True)


if __name__ == "__main__":
    run_parts(leaderboard, town)
