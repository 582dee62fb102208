"""Which algorithm is better under one budget: on each instance, and across instances."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from harness.analysis import rank_tests, statistics
from harness.analysis.caveats import caveats_of
from harness.analysis.indicators import FOR_ONE_TREE, INDICATORS, comparable_gap, require_indicators
from harness.analysis.measurements import budget_label
from harness.analysis.statistics import ALPHA
from harness.ordering import natural_order
from instances.arrays import FloatArray
from instances.parameters import require_positive
from instances.rules.options import RULE_NAMES

_PAIR_COLUMNS = ["case", "first", "second", "runs_first", "runs_second", "a12", "test", "p", "least_p"]
_SWEPT_RULES = rf"\((?:{'|'.join(RULE_NAMES)})=.*\)$"  # that a sweep adds to the name of a graph


@dataclass(frozen=True)
class Comparison:
    """The statistical comparison of the algorithms under one budget, on whole fronts or under diameter limits.

    `runs` are rows of `Measurements.indicators`, and `notes` what else a reader must know. A case is an instance with
    its limit. The cases of one graph, under any limits and swept rules, are not independent, so tests across instances
    take their mean.
    """

    plain_budget: str
    runs: pd.DataFrame
    indicator: str
    rope: float
    notes: tuple[str, ...] = ()
    unequal_work: tuple[str, str] | None = None  # see `Caveats`
    objective: str = "diameter"  # what its limits are on
    control: str | None = None  # if given, the only pairs are those of this algorithm with each other one

    @cached_property
    def limits(self) -> list[int]:
        """The diameter limits of its runs; none for whole fronts."""
        return sorted(map(int, self.runs["bound"].dropna().unique()))

    @property
    def budget(self) -> str:
        """Its label, which names the limits too."""
        return budget_label(self.plain_budget, self.limits, self.objective)

    @property
    def sign(self) -> int:
        """The factor, 1 or -1, that turns the indicator into a score in which higher is better."""
        return 1 if INDICATORS[self.indicator].higher_is_better else -1

    def at_limit(self, max_diameter: int) -> "Comparison":
        """The comparison under one of its limits."""
        return (
            self if self.limits == [max_diameter] else replace(self, runs=self.runs[self.runs["bound"] == max_diameter])
        )

    def of(self, algorithms: Sequence[str] | None) -> "Comparison":
        """The comparison of some of its algorithms, or of all."""
        return self if algorithms is None else replace(self, runs=self.runs[self.runs["algorithm"].isin(algorithms)])

    def against(self, control: str | None) -> "Comparison":
        """The comparison in which each algorithm is tested against one, or without a `control` against all."""
        return self if control is None else replace(self, control=control)

    def _pairs_of(self, names: Sequence[str]) -> list[tuple[str, str]]:
        if self.control is None:
            return list(combinations(names, 2))
        return [(self.control, name) for name in names if name != self.control and self.control in names]

    @cached_property
    def cases(self) -> pd.Series:
        """The name of each run's case. It is that of the instance, unless there are several limits."""
        if len(self.limits) < 2:
            return self.runs["instance"]
        return self.runs["instance"] + self.runs["bound"].map(
            {each: budget_label("", [each], self.objective) for each in self.limits}
        )

    @cached_property
    def scores(self) -> pd.DataFrame:
        """The runs with their `case` and a `score`, in which higher is better. A case without any tree has none."""
        runs = self.runs.assign(case=self.cases)
        runs = runs[~runs["case"].isin(runs["case"][runs["unsolvable"]])]
        values = comparable_gap(runs) if self.indicator == "gap" else runs[self.indicator]
        return runs.assign(score=self.sign * values)

    @cached_property
    def medians(self) -> pd.DataFrame:
        """The median scores by case and algorithm; null where there is no run."""
        median = self.scores.groupby(["case", "algorithm"])["score"].agg(lambda scores: np.median(scores.to_numpy()))
        return median.unstack() if len(median) else pd.DataFrame()

    @cached_property
    def complete_cases(self) -> pd.Series:
        """The graph of each case that every algorithm has run. Only these are compared across instances."""
        instances = self.scores.groupby("case")["instance"].first().reindex(self.medians.dropna().index)
        return instances.astype(str).str.replace(_SWEPT_RULES, "", regex=True)

    def pooled(self, by_case: pd.DataFrame) -> pd.DataFrame:
        """The mean of some values over the complete cases of each instance."""
        complete = by_case.reindex(self.complete_cases.index)
        if self.complete_cases.is_unique:
            return complete.set_axis(self.complete_cases.to_numpy())
        return complete.groupby(self.complete_cases).agg(lambda values: values.to_numpy().mean()).round(12)

    @cached_property
    def blocks(self) -> pd.DataFrame:
        """The pooled medians by instance and algorithm, which the tests across instances take.

        So that differences exist, an infinite median is put below the worst finite one by their range, or at least 1.
        """
        complete = self.medians.dropna()
        finite = complete.to_numpy()[np.isfinite(complete.to_numpy())]
        return self.pooled(complete.replace(-np.inf, finite.min() - max(np.ptp(finite), 1.0) if len(finite) else 0.0))

    @cached_property
    def friedman(self) -> rank_tests.Friedman | None:
        """Friedman's test across the instances; None if it does not apply."""
        return rank_tests.friedman(self.blocks.to_numpy())

    @cached_property
    def ranking(self) -> pd.DataFrame:
        """A row for each algorithm, the best first.

        `mean` is that of the indicator's medians over instances, with its 95% interval.
        """
        ranks, medians, rows = self.blocks.rank(axis=1, ascending=False), self.pooled(self.medians), []
        for algorithm, runs in self.runs.assign(case=self.cases).groupby("algorithm"):
            values = self.sign * medians.get(algorithm, pd.Series(dtype=float))
            interval = statistics.mean_interval(values.to_numpy()) if np.isfinite(values).all() else (np.nan, np.nan)
            typical = self.pooled(runs.groupby("case")[["gap", "reached", "optimal"]].median()).mean()
            counts = len(runs), runs["failed"].sum(), runs["empty"].sum()
            rank = ranks[algorithm].mean() if algorithm in ranks else np.nan
            rows.append(
                (
                    algorithm,
                    rank,
                    values.mean(),
                    *np.clip(interval, *INDICATORS[self.indicator].limits),
                    *typical,
                    *counts,
                )
            )
        columns = [
            "algorithm",
            "mean_rank",
            "mean",
            "low",
            "high",
            "gap",
            "reached",
            "optimal",
            "runs",
            "failed",
            "empty",
        ]
        return pd.DataFrame(rows, columns=columns).sort_values("mean_rank", kind="stable", ignore_index=True)

    @cached_property
    def instance_tests(self) -> pd.DataFrame:
        """The test of each pair on each case, with Holm's correction within the case. `better` is null for a tie."""
        scores, repeatable = self.scores["score"].to_numpy(), self.scores["repeatable"].to_numpy()
        samples = defaultdict[str, dict[str, tuple[FloatArray, bool]]](dict)
        for (case, algorithm), members in sorted(self.scores.groupby(["case", "algorithm"]).indices.items()):
            samples[case][algorithm] = scores[members], repeatable[members].all()
        rows = []
        for case, entrants in samples.items():
            for first, second in self._pairs_of(list(entrants)):
                (a, a_fixed), (b, b_fixed) = entrants[first], entrants[second]
                test = _test(a, b, a_fixed, b_fixed)
                rows.append((case, first, second, len(a), len(b), statistics.vargha_delaney(a, b), *test))
        table = pd.DataFrame(rows, columns=_PAIR_COLUMNS).astype({"a12": float, "p": float, "least_p": float})
        by_case = table.groupby("case")["p"]
        table["p_holm"] = by_case.transform(lambda p: statistics.holm(p.to_numpy()))
        table["too_few_seeds"] = table.pop("least_p") * by_case.transform("count") >= ALPHA
        decided = (table["p_holm"] < ALPHA) | ((table["test"] == "none") & (table["a12"] != 0.5))
        table["better"] = table["first"].where(table["a12"] > 0.5, table["second"]).where(decided)
        problems = self.scores.groupby("case")[["instance", "bound"]].first().reindex(table["case"])
        table.insert(0, "instance", problems["instance"].to_numpy())
        return table.assign(diameter=problems["bound"].astype("Int64").array)

    @cached_property
    def decided_tests(self) -> dict[str, list[Any]]:
        """The rows of `instance_tests` in which one algorithm is better, by case."""
        decided = defaultdict(list)
        for test in self.instance_tests.dropna(subset="better").itertuples():
            decided[test.case].append(test)
        return dict(decided)

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """The tests of each pair across instances, the control or the better ranked first.

        A positive `advantage` favours the first.
        """
        rows, order = [], [name for name in self.ranking["algorithm"] if name in self.blocks and len(self.blocks)]
        medians = self.medians.dropna()
        for first, second in self._pairs_of(order):
            gain = (self.blocks[first] - self.blocks[second]).to_numpy().round(12)
            measurable = np.isfinite(medians[[first, second]].to_numpy()).all()
            effect = (gain.mean(), *statistics.mean_interval(gain)) if measurable else (np.nan,) * 3
            record = (gain > 0).sum(), (gain == 0).sum(), (gain < 0).sum()
            rows.append(
                (
                    first,
                    second,
                    *record,
                    *effect,
                    rank_tests.wilcoxon(gain),
                    *statistics.bayesian_signed_rank(gain, self.rope),
                )
            )
        columns = [
            "first",
            "second",
            "wins",
            "ties",
            "losses",
            "advantage",
            "low",
            "high",
            "p",
            "p_better",
            "p_equivalent",
            "p_worse",
        ]
        table = pd.DataFrame(rows, columns=columns)
        table.insert(9, "p_holm", statistics.holm(table["p"].to_numpy(float)))
        omnibus = self.control is not None or len(order) == 2 or (self.friedman is not None and self.friedman.p < ALPHA)
        ahead = [_signed_rank_sum(self.blocks[first] - self.blocks[second]) > 0 for first, second, *_ in rows]
        table["better"] = (
            table["first"].where(np.array(ahead, bool), table["second"]).where((table["p_holm"] < ALPHA) & omnibus)
        )
        return table


def _signed_rank_sum(differences: pd.Series) -> float:
    unequal = differences.round(12).loc[lambda each: each != 0]
    return float((np.sign(unequal) * unequal.abs().rank()).sum())


def _test(a: FloatArray, b: FloatArray, a_fixed: bool, b_fixed: bool) -> tuple[str, float, float]:
    """Its name, its p, and the least p that it could give. A fixed sample is one that any repeat would give again."""
    if a_fixed and b_fixed:
        return "none", np.nan, 0.0
    if a_fixed or b_fixed:
        sample, single = (b, a) if a_fixed else (a, b)
        return "sign", rank_tests.sign_test(sample, single[0]), 2.0 ** (1 - len(sample))
    return "Mann-Whitney", rank_tests.mann_whitney(a, b), rank_tests.least_p_of_two_samples(len(a), len(b))


def compare(
    indicators: pd.DataFrame, indicator: str, rope: float | None = None, facts: pd.DataFrame | None = None
) -> list[Comparison]:
    """The comparisons of each budget: of its whole fronts, and by their gap of its runs with a diameter limit.

    `facts` are the `Measurements.runs` of the indicators.
    """
    require_indicators([indicator])
    require_positive("rope", rope, optional=True)
    comparisons = []
    budgets = indicators["budget"] if facts is None else facts["plain_budget"][indicators.index]
    for (budget, has_limit), runs in indicators.groupby([budgets, indicators["bound"].notna()]):
        used = "gap" if has_limit and indicator not in FOR_ONE_TREE else indicator
        region = rope if rope is not None and used == indicator else INDICATORS[used].rope
        caveats = () if facts is None else caveats_of(facts.loc[runs.index])
        comparison = Comparison(budget, runs, used, region, *caveats)
        comparisons.append(comparison if facts is None else replace(comparison, objective=facts["objective"].iloc[0]))
    return sorted(comparisons, key=lambda each: natural_order(each.budget))
