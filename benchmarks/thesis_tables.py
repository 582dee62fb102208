"""Prints the tables of docs/thesis.md from the studies in outputs/thesis, beside the thesis's own figures."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

import pandas as pd

import harness
from benchmarks.measuring import reference_rows

STUDIES = Path("outputs/thesis")
ALGORITHMS = ("nsga2", "moea")


def print_markdown(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |")


def shape(row: pd.Series) -> str:
    return f"{float(row['Q']):g} / {float(row['S']):.3f} / {float(row['H']):.3f}"


def printed_name(instance: str, printed: Iterable[str]) -> str:
    name = instance.removeprefix("lookalike-")
    return name if name in printed else name.rpartition("_d")[0]


def table_one() -> None:
    study, rows = harness.load(STUDIES / "table1"), []
    for run in study.runs.merge(study.instances).sort_values(["vertices", "edges"]).itertuples():
        details, proven = json.loads(run.details or "{}"), run.status == "optimal"
        front = study.fronts[study.fronts["run_id"] == run.run_id]
        best = [f"{front[column].iloc[0]:g}" if proven else "open" for column in ("diameter", "cost")]
        phases = [
            " / ".join(
                format(details.get(f"phase{k}_{what}") or 0, form)
                for what, form in (("relaxation", ".2f"), ("seconds", ".1f"), ("nodes", "d"))
            )
            if details.get(f"phase{k}_relaxation") is not None
            else "–"
            for k in (1, 2)
        ]
        rows.append([run.instance, best[0], phases[0], best[1], phases[1]])
    print_markdown("Table 1", ["graph", "D*", "phase 1: LP / s / nodes", "C*", "phase 2: LP / s / nodes"], rows)


def table_two(thesis: pd.DataFrame) -> None:
    ours = harness.load(STUDIES / "table2").indicators().set_index(["algorithm", "instance", "budget"]).sort_index()
    theirs, rows = thesis[thesis["table"] == "2"].set_index(["algorithm", "instance", "generations"]), []
    for algorithm, instance in dict.fromkeys(key[:2] for key in ours.index):
        name, row = printed_name(instance, set(thesis["instance"][thesis["table"] == "2"])), [algorithm, instance]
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
        runs = harness.load(STUDIES / f"table{number}").indicators()
        ours = runs.groupby(["instance", "algorithm"])[["Q", "S", "H", "gap"]].median()
        theirs, rows = thesis[thesis["table"] == number].set_index(["instance", "algorithm"]), []
        names = {instance.removeprefix("lookalike-"): instance for instance in runs["instance"]}
        for name in theirs.index.unique("instance"):
            shapes = [
                shape(row) for each in ALGORITHMS for row in (theirs.loc[name, each], ours.loc[names[name], each])
            ]
            rows.append(
                [names[name], *shapes, " / ".join(f"{ours.loc[(names[name], each), 'gap']:.1f}" for each in ALGORITHMS)]
            )
        header = [f"{each}: {whose}" for each in ALGORITHMS for whose in ("thesis", "ours")]
        print_markdown(f"Table {number}", ["graph", *header, "gap, %"], rows)


def verdicts() -> None:
    study, rows = harness.load(*(STUDIES / f"table{number}" for number in "3456"), pool_budgets=True), []
    own_scale = study.indicators().groupby(["instance", "algorithm"])["H"].median().unstack().round(3)
    lead = own_scale["nsga2"] - own_scale["moea"]
    rows.append(["H", f"{(lead > 0).sum()} / {(lead == 0).sum()} / {(lead < 0).sum()}", "", ""])
    for indicator in ("hypervolume", "igd_plus", "epsilon", "gap"):
        (pair,), significant = (
            study.pairs(indicator).itertuples(),
            study.instance_tests(indicator)["better"].value_counts(),
        )
        record = [pair.wins, pair.ties, pair.losses][:: 1 if pair.first == "nsga2" else -1]
        by_instance = " / ".join(str(significant.get(each, 0)) for each in ALGORITHMS)
        rows.append([indicator, " / ".join(map(str, record)), f"{pair.p_holm:.1g}", by_instance])
    print_markdown(
        "Verdicts", ["indicator", "nsga2 wins / ties / losses", "Wilcoxon p", "significant: nsga2 / moea"], rows
    )
    print(study.ranking(), study.references()["reference"].value_counts(), sep="\n")


if __name__ == "__main__":
    printed = pd.DataFrame(reference_rows("thesis-tables.csv"))
    verdicts()
    table_one()
    table_two(printed)
    later_tables(printed)
