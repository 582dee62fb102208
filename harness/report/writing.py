"""Writes a report: one page, with its tables and figures beside it."""

import base64
import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
import pandas as pd

from harness.analysis.comparison import Comparison
from harness.analysis.cost_table import flagged_sentences, published_table
from harness.analysis.fairness import timing_warnings
from harness.analysis.measurements import RULE_FOR_FAILURES, Measurements
from harness.analysis.proofs import proof_table
from harness.analysis.verdict import verdict
from harness.files import csv_bytes
from harness.ordering import natural_order
from harness.report import tables
from harness.report.chart_data import chart_data
from harness.report.citations import bibliography
from harness.report.cost_layout import latex_pages, wide_costs
from harness.report.figures.instance_runs import InstanceRuns
from harness.report.figures.kinds import ACROSS_INSTANCES
from harness.report.figures.of_exact_methods import cactus, time_profiles
from harness.report.figures.of_indicators import swept_parameters
from harness.report.folder import Folder, budget_folder, file_name
from harness.report.proof_summary import proof_summary
from harness.report.sections import Section, page_figure, rendering
from harness.report.table_formats import ReportTable, latex, markdown, number
from harness.runs.status import FAILED, Status
from instances.best_known import read_best_known

_MOST_EMBEDDED = 100  # sections with figures in the page; the rest load theirs from the folder
_CHART_BYTES = 10_000_000
_MOST_LISTED = 200
_MEDIANS = ["hypervolume", "igd_plus", "gap", "reached", "optimal", "wall_seconds"]
_PUBLISHED_COLUMNS = ["instance", "diameter", "algorithm", "best", "mean", "sd", "reference"]
_MOST_PARAMETER_FIGURES = 6


class ReportOptions(NamedTuple):
    """What a user can choose about a report's tables."""

    control: str | None = None  # the algorithm against which the others are tested
    gaps: bool = False  # beside the costs


def write_report(
    measurements: Measurements,
    indicators: pd.DataFrame,
    comparisons: list[Comparison],
    path: Path,
    options: ReportOptions,
) -> Path:
    """Write the page, tables and figures into a folder, and return the page's path."""
    folder, sections = Folder(path), _sections(measurements, comparisons)
    with rendering(sections) as drawn:
        overviews = [_overview(folder, measurements, comparison, options) for comparison in comparisons]
        _write_page(folder, measurements, indicators, comparisons, overviews, _contexts(folder, sections, drawn))
    folder.remove_stale()
    return path / "index.html"


def _write_page(
    folder: Folder,
    measurements: Measurements,
    indicators: pd.DataFrame,
    comparisons: list[Comparison],
    overviews: list[dict[str, Any]],
    sections: Iterator[dict[str, Any]],
) -> None:
    study = measurements.study
    failures = measurements.runs[measurements.runs["status"].isin(FAILED)]
    failures = failures[["instance", "algorithm", "budget", "seed", "status", "error"]]
    references, records = tables.reference_table(measurements), tables.record_table(measurements)
    for name, data in {
        "indicators": measurements.with_problems(indicators),
        "references": references,
        "records": records,
        "failures": failures,
    }.items():
        folder.write(f"tables/{name}.csv", csv_bytes(data))
    of_fronts = indicators[indicators["bound"].isna()]
    if len(of_fronts):
        _write_table(folder, "tables", tables.across_budgets(of_fronts))
    published = _published(folder, measurements, overviews)
    folder.write("references.bib", bibliography(study.runs, comparisons, set(published["algorithm"])))
    proofs = proof_summary(proof_table(study), study.objective())
    if proofs.rows:
        _write_table(folder, "tables", proofs)

    machines = study.runs.fillna({"commit": "–"}).groupby(["host", "cpu_model", "versions", "code", "commit"])
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("page")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"number": number, "from_json": json.loads}
    page = environment.get_template("index.html").render(
        title=", ".join(path.resolve().name for path in study.paths),
        runs=indicators,
        proofs=proofs,
        warnings=[*timing_warnings(study.runs), *flagged_sentences(published)],
        overviews=overviews,
        published=published[~published["is_shown"]][_PUBLISHED_COLUMNS].astype(object).fillna("–"),
        references=Counter(group.reference.kind for group in measurements.groups()),
        records=records,
        sections=list(sections),
        rule=RULE_FOR_FAILURES,
        failures=failures,
        most_listed=_MOST_LISTED,
        machines=machines["speed"].agg(runs="size", speed="mean").reset_index().to_dict("records"),
        commands=study.commands(),
    )
    folder.write("index.html", page)


def _write_table(folder: Folder, place: str, table: ReportTable) -> None:
    as_latex = latex_pages(table) if table.groups else latex(table)
    for suffix, content in (("csv", csv_bytes(table.data)), ("md", markdown(table)), ("tex", as_latex)):
        folder.write(f"{place}/{table.name}.{suffix}", content)


def _write_figure(folder: Folder, stem: str, files: dict[str, bytes], *, embedded: bool = True) -> dict[str, str]:
    for suffix, content in files.items():
        folder.write(f"{stem}.{suffix}", content)
    source = "data:image/svg+xml;base64," + base64.b64encode(files["svg"]).decode() if embedded else f"{stem}.svg"
    return {"stem": stem, "source": source}


def _published(folder: Folder, measurements: Measurements, overviews: list[dict[str, Any]]) -> pd.DataFrame:
    """Writes the published costs, and returns them with whether a table of costs shows each."""
    shown = [each["tables"]["costs"].data for each in overviews if "costs" in each["tables"]]
    rows = [
        *(data[data["published"]].assign(is_shown=True) for data in shown),
        published_table(measurements).assign(is_shown=False),
    ]
    published = pd.concat([each for each in rows if len(each)] or rows[-1:]).drop_duplicates(
        ["instance", "diameter", "algorithm"]
    )
    if len(published):
        folder.write("tables/published.csv", csv_bytes(published.drop(columns="is_shown")))
    return published


def _overview(
    folder: Folder, measurements: Measurements, comparison: Comparison, options: ReportOptions
) -> dict[str, Any]:
    place, made = budget_folder(comparison.budget), tables.comparison_tables(comparison, options.control)
    tested, kinds = comparison.against(options.control), ["critical-difference", "profiles", "runtime-profile"]
    if comparison.limits:
        made.append(wide_costs(measurements, comparison, gaps=options.gaps))
    if measurements.study.property_of(comparison.runs["instance"], "vertices").nunique() > 1:
        kinds.append("scaling")
    figures = {kind: page_figure(ACROSS_INSTANCES[kind], measurements, comparison) for kind in kinds}
    runs, exact_figures = measurements.runs.loc[comparison.runs.index], {}
    if runs["nodes"].notna().any() or runs["status"].eq(Status.OPTIMAL).any():
        made.append(tables.solved(measurements, comparison))
        for name, draw in (("cactus", cactus), ("time-profiles", time_profiles)):
            exact_figures[name] = _write_figure(
                folder, f"figures/{place}/{name}", page_figure(draw, measurements, comparison)
            )
    for table in made:
        _write_table(folder, f"tables/{place}", table)
    folder.write(f"tables/{place}/instance-tests.csv", csv_bytes(tested.instance_tests))
    for name in list(swept_parameters(measurements, comparison))[:_MOST_PARAMETER_FIGURES]:
        figures[f"parameter-{file_name(name)}"] = page_figure(
            ACROSS_INSTANCES["parameter"], measurements, comparison, name
        )
    return {
        "budget": comparison.budget,
        "sentences": verdict(tested).sentences,
        "exact_figures": exact_figures,
        "tables": {table.name: table for table in made},
        "table_folder": f"tables/{place}",
        "figures": {kind: _write_figure(folder, f"figures/{place}/{kind}", each) for kind, each in figures.items()},
    }


def _sections(measurements: Measurements, comparisons: list[Comparison]) -> list[Section]:
    cells = [
        InstanceRuns(measurements, part, instance)
        for comparison in comparisons
        for part in list(map(comparison.at_limit, comparison.limits)) or [comparison]
        for instance in sorted(part.runs["instance"].unique(), key=natural_order)
    ]
    chosen = [[cell.median_run_id(name) for name in cell.members] for cell in cells]
    rows = measurements.study.rows("fronts", run_ids=[run_id for each in chosen for run_id in each])
    by_run = dict(list(rows.groupby("run_id")))
    return [
        Section(cell, {run_id: by_run[run_id] for run_id in run_ids if run_id in by_run})
        for cell, run_ids in zip(cells, chosen, strict=True)
    ]


def _contexts(
    folder: Folder, sections: list[Section], drawn: Iterator[dict[str, dict[str, bytes]]]
) -> Iterator[dict[str, Any]]:
    """Writes each section's figures, and yields what the page says of it."""
    known = read_best_known(trees=True).rename(columns={"diameter": "hops"})
    for position, ((cell, trees), files) in enumerate(zip(sections, drawn, strict=True)):
        place = f"figures/{budget_folder(cell.comparison.budget)}/{file_name(cell.instance)}"
        graph = cell.measurements.study.graph(cell.instance)
        own = known[known["graph_hash"] == cell.measurements.runs["graph_hash"].iloc[cell.runs.index[0]]]
        tests = cell.comparison.instance_tests
        groups = cell.runs.assign(runs=1).groupby("algorithm")
        summary = groups[["runs", "failed"]].sum().join(groups[_MEDIANS].median()).reindex(list(cell.members))
        yield (
            {
                "cell": cell,
                "graph": graph,
                "summary": summary.reset_index().to_dict("records"),
                "tests": tests[tests["instance"] == cell.instance].head(_MOST_LISTED // 4).to_dict("records"),
                "figures": {
                    kind: _write_figure(folder, f"{place}/{kind}", each, embedded=position < _MOST_EMBEDDED)
                    for kind, each in files.items()
                },
                "chart": chart_data(cell, trees, own, _CHART_BYTES // len(sections)),
            }
        )
