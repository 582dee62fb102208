"""Prints the tables of docs/explanation/thesis*.md from the studies in outputs/thesis, beside the thesis's own."""

import io
import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.image import imread, imsave

import harness
from benchmarks.measuring import reference_rows
from harness.analysis.comparison import compare

STUDIES = Path("outputs/thesis")
ALGORITHMS = ("nsga2", "moea")
# Table 1 is not among the reference tables. By vertices and edges: D*, and the seconds of its two phases.
TABLE_ONE = {
    (10, 9): (9, 0.36, 0.02),
    (10, 13): (6, 0.84, 0.11),
    (10, 18): (4, 2.32, 0.09),
    (15, 21): (7, 76.9, 0.16),
    (15, 31): (4, 74.6, 1.37),
    (15, 42): (4, 30862.2, 0.81),
    (20, 38): (5, 29123.0, 0.97),
    (20, 57): (5, 326655.7, 1.67),
    (25, 27): (17, 208, 0.13),
    (25, 30): (9, 41, 0.16),
    (30, 35): (12, 312.5, 0.16),
    (30, 39): (9, 49340, 2.1),
    (30, 44): (9, 271062.5, 3.9),
}


def print_markdown(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")


def shape(row: pd.Series) -> str:
    return f"{float(row['Q']):g} / {float(row['S']):.3f} / {float(row['H']):.3f}"


def printed_name(instance: str, printed: Iterable[str]) -> str:
    name = instance.removeprefix("lookalike-")
    return name if name in printed else name.rpartition("_d")[0]


def indicators(*names: str) -> pd.DataFrame:
    """Of these studies' runs. The runs of `exact` only supply the reference fronts."""
    runs = harness.load(*(STUDIES / name for name in (*names, "optima"))).indicators()
    return short_names(runs[runs["algorithm"] != "exact"].assign(budget="each graph's own"))


def short_names(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(
        algorithm=runs["algorithm"].str.replace(r"\(front=population\)|, front=population", "", regex=True)
    )


def table_one() -> None:
    study, rows = harness.load(STUDIES / "table1", STUDIES / "optima"), []
    runs, firsts = study.runs.merge(study.instances), study.fronts.sort_values("diameter").groupby("run_id").first()
    exact = runs[runs["algorithm"] == "exact"].set_index("instance")
    for run in runs[runs["algorithm"] == "two_phase"].sort_values(["vertices", "edges"]).itertuples():
        proof, details = exact.loc[run.instance], json.loads(run.details)
        best = firsts.loc[proof["run_id"], ["diameter", "cost"]].tolist()
        assert proof["status"] == "optimal"
        assert run.status != "optimal" or firsts.loc[run.run_id, ["diameter", "cost"]].tolist() == best
        phases = [phase(details, 1, "phase2_seconds" in details), phase(details, 2, run.status == "optimal")]
        diameter, *seconds = TABLE_ONE[run.vertices, run.edges]
        theirs = [diameter, " / ".join(f"{each:,}" for each in seconds)]
        rows.append(
            [f"`{run.instance}`", *theirs, "{:g} / {:g}".format(*best), *phases, f"{proof['wall_seconds']:.3f}"]
        )
    ours = ["ours: D\\* / C\\*", "phase 1: LP / s / nodes", "phase 2", "`exact`, s"]
    print_markdown("Table 1", ["graph", "thesis: D\\*", "its phases, s", *ours], rows)


def phase(details: dict, number: int, finished: bool) -> str:
    relaxation, seconds, nodes = (details.get(f"phase{number}_{what}") for what in ("relaxation", "seconds", "nodes"))
    return "–" if relaxation is None else f"{relaxation:.2f} / {f'{seconds:.1f}' if finished else 'open'} / {nodes}"


def table_two(thesis: pd.DataFrame) -> None:
    ours = (
        short_names(harness.load(STUDIES / "table2").indicators())
        .set_index(["algorithm", "instance", "budget"])
        .sort_index()
    )
    theirs, rows = thesis[thesis["table"] == "2"].set_index(["algorithm", "instance", "generations"]), []
    for algorithm, instance in dict.fromkeys(key[:2] for key in ours.index):
        name, row = (
            printed_name(instance, set(thesis["instance"][thesis["table"] == "2"])),
            [algorithm, f"`{instance}`"],
        )
        for count in ("100", "300", "500"):
            row += [
                shape(theirs.loc[algorithm, name, count]),
                shape(ours.loc[algorithm, instance, f"{count} generations"]),
            ]
        rows.append(row)
    header = [f"{count}: {whose}" for count in (100, 300, 500) for whose in ("thesis", "ours")]
    print_markdown("Table 2", ["algorithm", "graph", *header], rows)


def later_tables(thesis: pd.DataFrame) -> None:
    for number in "3456":
        runs = indicators(f"table{number}")
        ours = runs.groupby(["instance", "algorithm"])[["Q", "S", "H", "gap"]].median()
        theirs, rows = thesis[thesis["table"] == number].set_index(["instance", "algorithm"]), []
        names = {instance.removeprefix("lookalike-"): instance for instance in runs["instance"]}
        for name in theirs.index.unique("instance"):
            pairs = [(theirs.loc[name, each], ours.loc[names[name], each]) for each in ALGORITHMS]
            gaps = f"{pairs[0][1]['gap']:.1f}"
            rows.append([f"`{names[name]}`", *(shape(row) for pair in pairs for row in pair), gaps])
        header = [f"{each}: {whose}" for each in ALGORITHMS for whose in ("thesis", "ours")]
        print_markdown(f"Table {number}", ["graph", *header, "our nsga2's gap, %"], rows)


def verdicts(thesis: pd.DataFrame) -> None:
    runs = indicators(*(f"table{number}" for number in "3456"))
    printed = thesis[thesis["table"] != "2"].astype({"H": float})
    rows = [["H, in the thesis", record_by_h(printed), "", ""], ["H, ours", record_by_h(runs), "", ""]]
    for indicator in ("hypervolume", "igd_plus", "epsilon", "gap"):
        (comparison,) = compare(runs, indicator)
        (pair,), significant = comparison.pairs.itertuples(), comparison.instance_tests["better"].value_counts()
        record = [pair.wins, pair.ties, pair.losses][:: 1 if pair.first == "nsga2" else -1]
        by_graph = " / ".join(str(significant.get(each, 0)) for each in ALGORITHMS)
        rows.append([f"`{indicator}`", " / ".join(map(str, record)), f"{pair.p_holm:.0e}", by_graph])
    header = ["by", "`nsga2` wins / ties / loses", "Wilcoxon's p", "graphs with a significant win: `nsga2` / `moea`"]
    print_markdown("Verdicts", header, rows)
    (rates,) = compare(indicators("table4", "rates"), "hypervolume")
    against = rates.pairs[["first", "second", "wins", "ties", "losses", "p_holm"]]
    print("", against[(against[["first", "second"]] == "nsga2").any(axis=1)].to_string(), sep="\n")


def crowding() -> None:
    """Each method with and without crowding, on the seeds that all four have."""
    runs = indicators(*(f"table{number}" for number in "3456"), "crowding").query("seed < 5")
    (comparison,), rows = compare(runs, "hypervolume"), []
    medians = runs.groupby(["algorithm", "instance"])[["Q", "hypervolume", "reached", "gap"]].median()
    for name, own in medians.groupby("algorithm"):
        lead = comparison.blocks[name] - comparison.blocks["nsga2"]
        record = " / ".join(str(count.sum()) for count in (lead > 0, lead == 0, lead < 0))
        rows.append(
            [
                f"`{name}`",
                f"{own['Q'].median():g}",
                f"{own['hypervolume'].mean():.3f}",
                f"{own['gap'].mean():.1f}" if own["reached"].min() == 1 else "–",
                record,
            ]
        )
    print_markdown("Crowding", ["", "points", "hypervolume", "gap, %", "against `nsga2`"], rows)
    print("", comparison.pairs[["first", "second", "wins", "ties", "losses", "p_holm"]].to_string(), sep="\n")
    last = harness.load(STUDIES / "archives").indicators()
    print(
        "",
        last.assign(single=last["Q"] == 1).groupby("algorithm").agg({"single": "sum", "Q": "median", "H": "median"}),
        sep="\n",
    )


def likeness(thesis: pd.DataFrame) -> None:
    """How far our H is from the printed one, on the graphs of Tables 3 and 4 that are not look-alikes."""
    ours = indicators("table3", "table4").groupby(["instance", "algorithm"])[["Q", "S", "H"]].median()
    theirs = (
        thesis[thesis["table"].isin(["3", "4"])].set_index(["instance", "algorithm"])[["Q", "S", "H"]].astype(float)
    )
    both = ours.join(theirs.add_suffix(" printed"), how="inner")
    print(
        "",
        both.assign(apart=(both["H"] - both["H printed"]).abs()).groupby("algorithm").median(),
        len(both) // 2,
        sep="\n",
    )


def population_figures() -> None:
    """The thesis's Figures 10 to 12, one below the other."""
    study, pictures = harness.load(STUDIES / "populations"), []
    for instance in ("c_v25_a300_d4", "lookalike-se_v60_a600", "c_v100_d10_1"):
        study.figure("population", instance).savefig(file := io.BytesIO(), dpi=90)
        pictures.append(imread(io.BytesIO(file.getvalue())))
    width = min(picture.shape[1] for picture in pictures)
    imsave("docs/thesis-populations.png", np.vstack([picture[:, :width] for picture in pictures]))


def record_by_h(rows: pd.DataFrame) -> str:
    medians = rows.groupby(["instance", "algorithm"])["H"].median().unstack().round(3)
    lead = medians["nsga2"] - medians["moea"]
    return f"{(lead > 0).sum()} / {(lead == 0).sum()} / {(lead < 0).sum()}"


if __name__ == "__main__":
    tables = pd.DataFrame(reference_rows("thesis-tables.csv"))
    verdicts(tables)
    crowding()
    likeness(tables)
    population_figures()
    table_one()
    table_two(tables)
    later_tables(tables)
