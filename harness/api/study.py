"""A study for pandas users."""

import os
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from harness.analysis.comparison import Comparison, compare
from harness.analysis.indicators import INDICATORS
from harness.analysis.measurements import Measurements
from harness.analysis.proofs import proof_table
from harness.analysis.verdict import verdict
from harness.report import indicator_figures, sections, tables
from harness.report.export import export
from harness.report.instance_runs import InstanceRuns
from harness.report.writing import write_report
from harness.study.stored import StoredStudy
from instances import InputError


def load(*paths: str | os.PathLike[str], pool_budgets: bool = False) -> "Study":
    """Open a study, or several as one. `pool_budgets` compares across instances that each have their own budget."""
    return Study([Path(path) for path in paths], pool_budgets=pool_budgets)


class Study(StoredStudy):
    """One or more stored studies, with their analysis.

    `runs`, `fronts`, `traces` and `instances` are DataFrames, as of the moment of loading.

    Tests and rankings are made separately for each budget, and go by `indicator`.
    """

    def __init__(self, paths: Sequence[Path], *, pool_budgets: bool = False) -> None:
        super().__init__(paths)
        self._pool_budgets = pool_budgets
        self._compared: dict[tuple[str, float | None], list[Comparison]] = {}

    def __repr__(self) -> str:
        return f"Study({', '.join(map(str, self.paths))}: {len(self.runs):,} runs)"

    def indicators(self) -> pd.DataFrame:
        """A row of indicators for each run, except those of `prove`."""
        return self._indicators.reset_index(drop=True)

    def gaps(self) -> pd.DataFrame:
        """A row for each run and reference diameter: its cost over the reference's, in percent."""
        return self._measurements.gaps()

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
        return self._measurements.over_time(
            [indicators] if isinstance(indicators, str) else indicators, along, at, None
        )

    def references(self) -> pd.DataFrame:
        """A row for each instance: how far its reference front is proven or certified, and the scaling."""
        return tables.reference_table(self._measurements)

    def proofs(self) -> pd.DataFrame:
        """A row for each run of `prove`: what is proven, what is certified, and the gap that is left."""
        return proof_table(self)

    def records(self) -> pd.DataFrame:
        """The trees that beat a best known value."""
        return tables.record_table(self._measurements)

    def ranking(self, indicator: str = "hypervolume") -> pd.DataFrame:
        """A row for each budget and algorithm, with its mean rank and its mean indicator, the best first."""
        return self._by_budget(indicator, None, "ranking")

    def instance_tests(self, indicator: str = "hypervolume") -> pd.DataFrame:
        """A row for each pair of algorithms on each instance: Mann-Whitney with Holm's correction, and A12."""
        return self._by_budget(indicator, None, "instance_tests")

    def pairs(self, indicator: str = "hypervolume", *, rope: float | None = None) -> pd.DataFrame:
        """A row for each pair across instances: win/tie/loss, an interval, Wilcoxon with Holm, a Bayesian test."""
        return self._by_budget(indicator, rope, "pairs")

    def friedman(self, indicator: str = "hypervolume") -> pd.DataFrame:
        """A row for each budget that has 3 algorithms and 2 instances, and not only ties."""
        rows = [
            (each.budget, len(each.blocks), *each.friedman) for each in self._comparisons(indicator) if each.friedman
        ]
        return pd.DataFrame(rows, columns=["budget", "instances", "chi_squared", "iman_davenport", "p"])

    def verdict(self, indicator: str = "hypervolume", *, rope: float | None = None) -> pd.DataFrame:
        """A row for each budget: the `winner` or null, and the `sentences` that say why."""
        rows = [(each.budget, *verdict(each)) for each in self._comparisons(indicator, rope)]
        return pd.DataFrame(rows, columns=["budget", "winner", "sentences"])

    def figure(
        self,
        kind: str,
        instance: str | None = None,
        *,
        budget: str | None = None,
        indicator: str = "hypervolume",
        **choices: object,
    ) -> Figure:
        """A Matplotlib figure of one kind. Instance and budget may be left out if there is only one.

        docs/analysis.md lists the kinds and their `choices`.
        """
        budgets = {each.budget: each for each in self._comparisons(indicator)}
        comparison = budgets[_chosen("budget", budget, list(budgets))]
        _chosen("kind", kind, ["critical-difference", "profiles", "trees", *sections.FIGURES])
        if kind == "critical-difference":
            return indicator_figures.critical_difference(comparison)
        if kind == "profiles":
            return indicator_figures.performance_profiles(comparison, self._measurements.algorithms)
        cell = InstanceRuns(
            self._measurements, comparison, _chosen("instance", instance, comparison.runs["instance"].unique().tolist())
        )
        return self._trees(cell, **choices) if kind == "trees" else sections.FIGURES[kind](cell, **choices)

    def report(
        self, path: str | os.PathLike[str] | None = None, indicator: str = "hypervolume", *, rope: float | None = None
    ) -> Path:
        """Write the page, tables and figures, by default into the first study's `report`. Returns the page."""
        folder = self.paths[0] / "report" if path is None else Path(path)
        return write_report(self._measurements, self._indicators, self._comparisons(indicator, rope), folder)

    def export(self, format: str, path: str | os.PathLike[str]) -> list[str]:
        """Write the fronts for `moocore` or `jmetal`. Returns notes on what the format cannot hold."""
        return export(self._measurements, format, Path(path))

    @cached_property
    def _measurements(self) -> Measurements:
        return Measurements(self, pool_budgets=self._pool_budgets)

    @cached_property
    def _indicators(self) -> pd.DataFrame:
        return self._measurements.indicators()

    def _comparisons(self, indicator: str, rope: float | None = None) -> list[Comparison]:
        if (indicator, rope) not in self._compared:
            self._compared[indicator, rope] = compare(self._indicators, indicator, rope, self._measurements.runs)
        return self._compared[indicator, rope]

    def _by_budget(self, indicator: str, rope: float | None, table: str) -> pd.DataFrame:
        pieces = {(each.budget, each.indicator): getattr(each, table) for each in self._comparisons(indicator, rope)}
        if not pieces:
            return pd.DataFrame(columns=["budget", "indicator"])
        return pd.concat(pieces, names=["budget", "indicator", None]).reset_index([0, 1]).reset_index(drop=True)

    def _trees(self, cell: InstanceRuns, algorithm: object = None) -> Figure:
        name = cell.known(None if algorithm is None else str(algorithm))
        rows = self.rows("fronts", run_ids=[cell.median_run_id(name)])
        return sections.trees_figure(cell, name, rows)


def _chosen(what: str, given: str | None, known: list[str]) -> str:
    if given is None and len(known) == 1:
        return known[0]
    if given is None or given not in known:
        raise InputError(f"{what} must be one of: {', '.join(known[:30])}{', ...' * (len(known) > 30)}; got {given!r}")
    return given
