"""The tables of a comparison."""

from collections.abc import Collection
from typing import Any

import pandas as pd

from harness.analysis.comparison import Comparison
from harness.analysis.indicators import INDICATORS
from harness.analysis.measurements import Measurements
from harness.analysis.solved import SHIFT_SECONDS, exact_measures, solved_table
from harness.ordering import natural_order
from harness.report.table_formats import Entry, ReportTable, number


def _interval(low: float, high: float) -> str:
    return "–" if pd.isna(low) else f"{low:.4f} to {high:.4f}"


def comparison_tables(comparison: Comparison, control: str | None = None) -> list[ReportTable]:
    """The tables of one comparison. The thesis's describe the shape of a front, which a single tree lacks."""
    of_fronts = [] if comparison.limits else [thesis_layout(comparison)]
    return [ranking(comparison), pairs(comparison.against(control)), by_instance(comparison), *of_fronts]


def ranking(comparison: Comparison) -> ReportTable:
    """The table of the algorithms by their mean rank."""
    data, title, rows = comparison.ranking, INDICATORS[comparison.indicator].title, []
    for row in data.to_dict("records"):
        mean = Entry(number(row["mean"]), comparison.sign * row["mean"] == (comparison.sign * data["mean"]).max())
        rank = Entry(number(row["mean_rank"], ".2f"), row["mean_rank"] == data["mean_rank"].min())
        rest = [_interval(row["low"], row["high"]), number(row["gap"], ".3f"), number(row["reached"], ".0%")]
        rest += [number(row["optimal"], ".1%"), *(f"{row[count]:,}" for count in ("runs", "failed", "empty"))]
        rows.append([Entry(row["algorithm"]), rank, mean, *map(Entry, rest)])
    caption = (
        f"Ranking by {title}, {comparison.budget}: means over {len(comparison.blocks)} instances of the medians over "
        "seeds."
    )
    if not comparison.limits:
        caption += " The gap is over the diameters reached."
    test = comparison.friedman
    if test:
        caption += f" Friedman's test: chi-squared = {test.chi_squared:.3g}, p ≤ {test.p:.2g}."
    header = [
        "algorithm",
        "mean rank",
        title,
        "95% interval",
        "gap, %",
        "reached",
        "at reference",
        "runs",
        "failed",
        "no tree",
    ]
    return ReportTable("ranking", caption, header, rows, data)


def pairs(comparison: Comparison) -> ReportTable:
    """The table of the tests of each pair across instances."""
    rows = []
    for pair in comparison.pairs.itertuples():
        names = [Entry(name, name == pair.better) for name in (pair.first, pair.second)]
        effect = [f"{pair.wins}/{pair.ties}/{pair.losses}", number(pair.advantage), _interval(pair.low, pair.high)]
        chances = [f"{chance:.3f}" for chance in (pair.p_better, pair.p_equivalent, pair.p_worse)]
        rows.append(
            [*names, *map(Entry, effect), Entry(f"{pair.p_holm:.2g}", pd.notna(pair.better)), *map(Entry, chances)]
        )
    caption = (
        f"Pairs across instances, {comparison.budget}. Bold: significantly better (Wilcoxon, Holm, 5%). The last three "
        f"columns are the Bayesian signed-rank test, with differences up to {comparison.rope:g} as equivalent."
    )
    header = [
        "first",
        "second",
        "win/tie/loss",
        "advantage",
        "95% interval",
        "p (Holm)",
        "P(better)",
        "P(equivalent)",
        "P(worse)",
    ]
    return ReportTable("pairs", caption, header, rows, comparison.pairs, text_columns=2)


def solved(measurements: Measurements, comparison: Comparison) -> ReportTable:
    """The table of exact methods."""
    data = solved_table(exact_measures(measurements, comparison.runs.index.to_numpy()))
    rows = [
        [
            Entry(row.algorithm),
            Entry(f"{row.runs:,}"),
            Entry(f"{row.solved:,}", 0 < row.solved == data["solved"].max()),
            Entry(number(row.seconds, ".2f"), row.solved > 0 and row.seconds == data["seconds"].min()),
            Entry(number(row.nodes, ",.1f")),
            *(Entry(number(gap, ".2f")) for gap in (row.root_gap, row.final_gap)),
        ]
        for row in data.itertuples()
    ]
    caption = (
        f"Solved runs, {comparison.budget}. Seconds: the geometric mean, shifted by {SHIFT_SECONDS:g} s, with unsolved "
        "runs at their limit. Nodes and gaps are means. The root gap is the best known cost over the root bound, and "
        "the final gap a run's own cost over its last bound."
    )
    if comparison.cases.groupby(comparison.runs["algorithm"]).agg(frozenset).nunique() > 1:
        caption += " The algorithms have not all run the same problems."
    header = ["algorithm", "runs", "solved", "seconds", "nodes", "root gap, %", "final gap, %"]
    return ReportTable("solved", caption, header, rows, data)


def worse_marks(comparison: Comparison, case: str, leaders: Collection[str]) -> dict[str, str]:
    """The mark of each algorithm that one of the leaders beats on a case: by a test, or as both are deterministic."""
    marks: dict[str, str] = {}
    for test in comparison.decided_tests.get(case, []):
        if test.better in leaders:
            loser = test.second if test.better == test.first else test.first
            marks[loser] = " *" if test.test != "none" or marks.get(loser) == " *" else " †"
    return marks


def by_instance(comparison: Comparison) -> ReportTable:
    """The table of medians by case and algorithm, with significance marks."""
    medians = comparison.medians
    names = [name for name in comparison.ranking["algorithm"] if name in medians]
    rows, records = [], []
    for case in sorted(medians.index, key=natural_order):
        scores = medians.loc[case, names]
        best = scores.index[scores == scores.max()]
        marks, row = worse_marks(comparison, case, best), [Entry(case)]
        for name, score in scores.items():
            row.append(Entry(number(comparison.sign * score) + marks.get(name, ""), name in best))
            records.append((case, name, comparison.sign * score, name in best, marks.get(name) == " *"))
        rows.append(row)
    caption = (
        f"Median {INDICATORS[comparison.indicator].title}, {comparison.budget}. Bold: the best. *: significantly worse "
        "than it (Mann-Whitney, or a sign test against a deterministic algorithm; Holm, 5%). †: worse, and both are "
        "deterministic, so that no test applies. A dash: no run."
    )
    data = pd.DataFrame(records, columns=["instance", "algorithm", "median", "best", "significantly_worse"])
    return ReportTable("instances", caption, ["instance", *names], rows, data)


def thesis_layout(comparison: Comparison) -> ReportTable:
    """The table of Q, S and H of each algorithm, and the time, as in the thesis's Tables 3 to 6."""
    names = sorted(comparison.runs["algorithm"].unique(), key=natural_order)
    data = comparison.runs.groupby(["instance", "algorithm"])[["Q", "S", "H", "wall_seconds"]].median()
    rows = []
    for instance in sorted(comparison.runs["instance"].unique(), key=natural_order):
        own = data.loc[instance].reindex(names)
        figures = [entry for row in own.itertuples() for entry in _shape(row, own["H"].max() == row.H)]
        rows.append([Entry(instance), *figures, Entry(number(own["wall_seconds"].max(), ".3g"))])
    caption = f"Median Q, S and H, {comparison.budget}. Bold: the largest H, which need not be the best front."
    header = ["instance", *(f"{name} {figure}" for name in names for figure in "QSH"), "seconds"]
    return ReportTable("thesis", caption, header, rows, data.reset_index())


def across_budgets(indicators: pd.DataFrame) -> ReportTable:
    """The table of Q, S, H and time under each budget, as in the thesis's Table 2."""
    budgets = sorted(indicators["budget"].unique(), key=natural_order)
    data = indicators.groupby(["algorithm", "instance", "budget"])[["Q", "S", "H", "wall_seconds"]].median()
    rows = []
    for (algorithm, instance), own in data.groupby(level=[0, 1]):
        each = own.droplevel([0, 1]).reindex(budgets).itertuples()
        figures = [entry for row in each for entry in (*_shape(row, False), Entry(number(row.wall_seconds, ".3g")))]
        rows.append([Entry(algorithm), Entry(instance), *figures])
    header = [
        "algorithm",
        "instance",
        *(label for budget in budgets for label in (f"{budget}: Q", "S", "H", "seconds")),
    ]
    return ReportTable(
        "thesis-budgets", "Median Q, S, H and time under each budget.", header, rows, data.reset_index(), 2
    )


def _shape(row: Any, best: bool) -> list[Entry]:
    return [Entry(number(row.Q, "g")), Entry(number(row.S, ".3f")), Entry(number(row.H, ".3f"), best)]


def reference_table(measurements: Measurements) -> pd.DataFrame:
    """Each instance's reference front, its scaling, and how near to the optimum its points are known to be."""
    rows = []
    for instance, reference in measurements.references.items():
        if len(reference.points):
            proven, certified = map(reference.distances, (reference.proven, reference.certified))
            sizes = (len(reference.points), len(reference.records))
            shown = ((proven == 0).sum(), (certified == 0).sum())
            rows.append(
                (instance, reference.kind, *sizes, *reference.ideal, *reference.span, *shown, 100 * proven.max())
            )
    scaling = ["ideal_diameter", "ideal_cost", "span_diameter", "span_cost"]
    known = ["proven_points", "certified_points", "proven_gap"]
    return pd.DataFrame(rows, columns=["instance", "reference", "points", "new_records", *scaling, *known])


def record_table(measurements: Measurements) -> pd.DataFrame:
    """The trees that beat a best known value."""
    rows = []
    for instance, reference in measurements.references.items():
        members = measurements.runs.index[measurements.runs["instance"] == instance] if len(reference.records) else []
        for diameter, cost, known in reference.records:
            finders = (run for run in members if (measurements.reported[run] == [diameter, cost]).all(axis=1).any())
            run = measurements.runs.iloc[next(finders)]
            rows.append((instance, int(diameter), cost, known, run["algorithm"], run["seed"], run["run_id"]))
    return pd.DataFrame(rows, columns=["instance", "diameter", "cost", "best_known", "algorithm", "seed", "run_id"])
