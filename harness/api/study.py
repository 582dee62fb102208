"""A study for pandas users."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from harness.analysis.comparison import Comparison, compare
from harness.analysis.cost_table import cost_table, grouped_cost_table
from harness.analysis.fairness import speed_notes, unequal_speeds
from harness.analysis.indicators import INDICATORS
from harness.analysis.measurements import Measurements
from harness.analysis.proofs import proof_table
from harness.analysis.solved import exact_measures, solved_table
from harness.analysis.targets import USUAL_TARGETS, times_to_targets
from harness.analysis.verdict import verdict
from harness.api.display import as_html
from harness.api.figures import FigureRequest, draw
from harness.report import tables
from harness.report.export import export
from harness.report.figures.canvas import Canvas
from harness.report.writing import ReportOptions, write_report
from harness.runs.status import FAILED
from harness.study.baselines import output_folder, study_path
from harness.study.selection import unknown_name
from harness.study.stored import StoredStudy
from harness.terminal import say
from instances import InputError


def load(*paths: str | os.PathLike[str], pool_budgets: bool = False) -> "Study":
    """Open a study, or several as one. `baseline:leaderboard` and `baseline:bdmst` name our own runs.

    `pool_budgets` compares across instances that each have their own budget.
    """
    return Study(list(map(study_path, paths)), pool_budgets=pool_budgets)


class Study(StoredStudy):
    """One or more stored studies, with their analysis.

    `runs`, `fronts`, `traces` and `instances` are DataFrames, as of the moment of loading.

    Tests and rankings are made separately for each budget, and go by `indicator`. With a `control`, each
    algorithm is tested against that one alone. `by` is "family" or "vertices".
    """

    def __init__(self, paths: Sequence[Path], *, pool_budgets: bool = False) -> None:
        super().__init__(paths)
        self._pool_budgets = pool_budgets

    def __repr__(self) -> str:
        return f"Study({', '.join(map(str, self.paths))}: {len(self.runs):,} runs)"

    def _repr_html_(self) -> str:
        runs = self.runs.assign(failed=self.runs["status"].isin(FAILED))
        summary = runs.groupby(["algorithm", "budget"], as_index=False).agg(
            instances=("instance", "nunique"),
            problems=("problem", "nunique"),
            seeds=("seed", "nunique"),
            runs=("run_id", "size"),
            failed=("failed", "sum"),
        )
        return as_html(repr(self), summary, "See table(), verdict(), indicators(), figure() and report().")

    def table(self, *, by: str | None = None) -> pd.DataFrame:
        """A row for each instance, diameter, budget and algorithm: the best and mean cost, and their gaps.

        Whole fronts are read at each diameter of their reference. Published costs have rows of their own. With `by`,
        the rows are means over the graphs of each family or size.
        """
        if by is not None:
            return grouped_cost_table(self._measurements, by)
        return self.with_hops(cost_table(self._measurements))

    def solved(self) -> pd.DataFrame:
        """A row for each algorithm: its `runs`, those `solved`, and its `seconds`, `nodes`, `root_gap` and `final_gap`.

        `seconds` is the geometric mean, shifted by 1 s, with unsolved runs at their limit. If the study has several
        budgets, each has rows of its own, and the first column is `budget`.
        """
        untimed = unequal_speeds(self.runs[self.runs["time_limit"].isna()])
        if untimed:
            say(f"warning: {untimed.sentence}")
        measures = exact_measures(self._measurements).rename(columns={"plain_budget": "budget"})
        return solved_table(measures, ["budget"] if measures["budget"].nunique() > 1 else [])

    def times_to_targets(self, targets: Sequence[float] = USUAL_TARGETS, *, along: str = "seconds") -> pd.DataFrame:
        """A row for each run and target, with the moment at which its gap came down to that percentage, or infinity."""
        return self.with_hops(times_to_targets(self._measurements, targets, along).reset_index(drop=True))

    def indicators(self) -> pd.DataFrame:
        """A row of indicators for each run, except those of `prove`."""
        return self._measurements.with_problems(self._indicators).reset_index(drop=True)

    def gaps(self) -> pd.DataFrame:
        """A row for each run and reference diameter: its cost over the reference's, in percent."""
        return self.with_hops(self._measurements.gaps())

    def over_time(
        self,
        indicators: str | Sequence[str] = (*"QSH", *INDICATORS),
        *,
        along: str = "seconds",
        at: Sequence[float] | None = None,
    ) -> pd.DataFrame:
        """A row for each run and moment, `along` seconds, evaluations or generations.

        `lag` is 0 where the row is exactly that of a run stopped then. Otherwise it may be that much older.
        """
        names = [indicators] if isinstance(indicators, str) else indicators
        return self._measurements.over_time(names, along, at)

    def references(self) -> pd.DataFrame:
        """A row for each instance: how far its reference front is proven or certified, and the scaling."""
        return tables.reference_table(self._measurements)

    def proofs(self) -> pd.DataFrame:
        """A row for each run of `prove`: what is proven, what is certified, and the gap that is left."""
        return proof_table(self)

    def records(self) -> pd.DataFrame:
        """The trees that beat a best known value."""
        return self.with_hops(tables.record_table(self._measurements))

    def ranking(
        self, indicator: str = "hypervolume", *, by: str | None = None, control: str | None = None
    ) -> pd.DataFrame:
        """A row for each budget and algorithm, with its mean rank and its mean indicator, the best first.

        With `by`, each family or size is ranked apart. With a `control`, `p_holm` and `better` are those of `pairs`.
        """
        pieces: dict[tuple[object, ...], pd.DataFrame] = {}
        keys = ["budget", "indicator"] if by is None else ["budget", "indicator", by]
        for each in self._tested(indicator, None, control):
            if by is None:
                pieces[each.budget, each.indicator] = _ranking_with_tests(each)
                continue
            for value, runs in each.runs.groupby(self.property_of(each.runs["instance"], by)):
                pieces[each.budget, each.indicator, value] = _ranking_with_tests(replace(each, runs=runs))
        return _stacked(pieces, keys)

    def instance_tests(self, indicator: str = "hypervolume", *, control: str | None = None) -> pd.DataFrame:
        """A row for each pair of algorithms on each instance: Mann-Whitney with Holm's correction, and A12."""
        pieces = {(each.budget, each.indicator): each.instance_tests for each in self._tested(indicator, None, control)}
        return self.with_hops(_stacked(pieces).drop(columns="case", errors="ignore"))

    def pairs(
        self, indicator: str = "hypervolume", *, rope: float | None = None, control: str | None = None
    ) -> pd.DataFrame:
        """A row for each pair across instances: win/tie/loss, an interval, Wilcoxon with Holm, a Bayesian test."""
        return _stacked({(each.budget, each.indicator): each.pairs for each in self._tested(indicator, rope, control)})

    def friedman(self, indicator: str = "hypervolume") -> pd.DataFrame:
        """A row for each budget that has 3 algorithms and 2 instances, and not only ties."""
        rows = [
            (each.budget, len(each.blocks), *each.friedman) for each in self._comparisons(indicator) if each.friedman
        ]
        return pd.DataFrame(rows, columns=["budget", "instances", "chi_squared", "iman_davenport", "p"])

    def verdict(
        self, indicator: str = "hypervolume", *, rope: float | None = None, control: str | None = None
    ) -> pd.DataFrame:
        """A row for each budget: the `winner` or null, and the `sentences` that say why."""
        rows = [(each.budget, *verdict(each)) for each in self._tested(indicator, rope, control)]
        return pd.DataFrame(rows, columns=["budget", "winner", "sentences"])

    def figure(
        self,
        kind: str,
        instance: str | None = None,
        *,
        budget: str | None = None,
        indicator: str = "hypervolume",
        diameter: int | None = None,
        algorithms: Sequence[str] | None = None,
        ax: Axes | None = None,
        size: tuple[float, float] | None = None,
        **choices: object,
    ) -> Figure:
        """A Matplotlib figure of one kind, drawn on `ax`, or else new and of a `size` in inches.

        Instance, budget and diameter may be left out if there is only one. Whole fronts are read at a `diameter`.
        docs/how-to/analysis.md lists the kinds and their `choices`.
        """
        if ax is not None and size is not None:
            raise InputError("give ax or size, and not both: the axes have their size already.")
        is_known = diameter is None or any(diameter in each.limits for each in self._comparisons(indicator))
        study = self if is_known else self.select(diameter=diameter)
        request = FigureRequest(kind, instance, budget, diameter, algorithms, choices)
        return draw(Canvas(ax, size), study._measurements, study._comparisons(indicator), request)

    def report(
        self,
        path: str | os.PathLike[str] | None = None,
        indicator: str = "hypervolume",
        *,
        rope: float | None = None,
        control: str | None = None,
        gaps: bool = False,
    ) -> Path:
        """Write the page, tables and figures, by default into the first study's `report`. Returns the page.

        With `gaps`, the table of costs has each cost's gap beside it.
        """
        self._require_control(control)
        folder = output_folder(self.paths[0]) / "report" if path is None else Path(path)
        comparisons = self._comparisons(indicator, rope)
        return write_report(self._measurements, self._indicators, comparisons, folder, ReportOptions(control, gaps))

    def export(self, format: str, path: str | os.PathLike[str]) -> list[str]:
        """Write the fronts for `moocore` or `jmetal`. Returns notes on what the format cannot hold."""
        return export(self._measurements, format, Path(path))

    @cached_property
    def _measurements(self) -> Measurements:
        for note in speed_notes(self.runs):
            say(f"warning: {note}")
        return Measurements(self, pool_budgets=self._pool_budgets)

    @cached_property
    def _indicators(self) -> pd.DataFrame:
        return self._measurements.indicators()

    @cached_property
    def _compared(self) -> dict[tuple[str, float | None], list[Comparison]]:
        return {}

    def _comparisons(self, indicator: str, rope: float | None = None) -> list[Comparison]:
        if (indicator, rope) not in self._compared:
            self._compared[indicator, rope] = compare(self._indicators, indicator, rope, self._measurements.runs)
        return self._compared[indicator, rope]

    def _tested(self, indicator: str, rope: float | None, control: str | None) -> list[Comparison]:
        self._require_control(control)
        return [each.against(control) for each in self._comparisons(indicator, rope)]

    def _require_control(self, control: str | None) -> None:
        if control is not None and control not in self._measurements.algorithms:
            raise unknown_name("algorithm", str(control), self._measurements.algorithms)


def _ranking_with_tests(comparison: Comparison) -> pd.DataFrame:
    if comparison.control is None:
        return comparison.ranking
    return comparison.ranking.join(comparison.pairs.set_index("second")[["p_holm", "better"]], on="algorithm")


def _stacked(pieces: Mapping[Any, pd.DataFrame], keys: Sequence[str] = ("budget", "indicator")) -> pd.DataFrame:
    """Some tables as one, with their `keys` as its first columns."""
    if not pieces:
        return pd.DataFrame(columns=keys)
    return pd.concat(pieces, names=[*keys, None]).reset_index(list(keys)).reset_index(drop=True)
