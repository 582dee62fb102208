"""The field's table: the best and mean cost of each algorithm on each graph at each diameter limit."""

from collections.abc import Iterator
from decimal import Decimal
from functools import cache

import numpy as np
import pandas as pd

from algorithms.kernels.least_diameter import least_diameter_tree, least_possible
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.analysis.measurements import Group, Measurements
from harness.analysis.reference import Reference, reference_front
from harness.ordering import natural_order
from harness.study.published import PUBLISHED_FIGURES
from instances.arrays import FloatArray, IntArray
from instances.best_known import published_costs
from instances.rules.roots import relaxed
from instances.tolerance import ROUNDING

_KEY = ["instance", "diameter", "budget", "algorithm"]
_FIGURES = ["runs", "with_tree", "best", "mean", "sd", "at_reference", "seconds_to_best", "reference", "reference_kind"]
COLUMNS = [*_KEY, *_FIGURES, "published", "below_bound"]
_AVERAGED = ["best", "mean", "reference", "best_gap", "mean_gap", "at_reference", "seconds_to_best"]
AS_PUBLISHED = "as published"  # in place of a budget
_COARSEST_ROUNDING = 2e-3  # of a published cost, as a share of it


def cost_table(measurements: Measurements, among: IntArray | None = None) -> pd.DataFrame:
    """A row for each instance, diameter, budget and algorithm: of all runs, or of those `among` some places.

    A whole front is read at each diameter of its reference. The published costs have rows of their own.
    """
    pieces = [_runs_at_diameters(measurements, group) for group in measurements.groups(among)]
    runs = pd.concat(pieces) if pieces else pd.DataFrame(columns=[*_KEY, "cost", "is_at", "seconds", *_FIGURES[-2:]])
    table = runs.groupby(_KEY, as_index=False).agg(
        runs=("cost", "size"),
        with_tree=("cost", "count"),
        best=("cost", "min"),
        mean=("cost", "mean"),
        sd=("cost", "std"),
        at_reference=("is_at", "mean"),
        seconds_to_best=("seconds", "mean"),
        reference=("reference", "first"),
        reference_kind=("reference_kind", "first"),
    )
    parts = [table.assign(published=False, below_bound=False), published_table(measurements, table)]
    table = pd.concat([part for part in parts if len(part)] or parts[:1], ignore_index=True)[COLUMNS]
    order = {
        name: natural_order(name) for column in ("instance", "budget", "algorithm") for name in table[column].unique()
    }
    keys = [
        (order[row.instance], row.diameter, row.published, order[row.budget], order[row.algorithm])
        for row in table.itertuples()
    ]
    table = table.iloc[sorted(range(len(table)), key=keys.__getitem__)].reset_index(drop=True)
    table = table.astype({"diameter": int, "runs": "Int64", "with_tree": "Int64"})
    roots = {name: measurements.study.root_names(name) for name in table["instance"].unique()}
    return table.assign(best_gap=_gaps(table, "best"), mean_gap=_gaps(table, "mean"), root=table["instance"].map(roots))


def _gaps(table: pd.DataFrame, column: str) -> pd.Series:
    """The excess of some costs over the reference, in percent. Null where an algorithm is its own reference."""
    costs, reference = table[column].astype(float), table["reference"].astype(float)
    gaps = (100 * (costs / reference - 1)).mask(np.isclose(costs, reference, rtol=ROUNDING, atol=0), 0.0)
    return gaps.where(table["at_reference"].notna() | table["published"].astype(bool))


def grouped_cost_table(measurements: Measurements, by: str) -> pd.DataFrame:
    """The means of the table's rows over the graphs of each family or size, without the published costs.

    Only the problems that every algorithm of a budget has run count. A whole front is first averaged over its
    diameters, and has gaps but no costs.
    """
    runs, pieces = measurements.runs, []
    for is_whole in (False, True):
        rows = cost_table(measurements, np.flatnonzero(runs["bound"].isna() == is_whole))
        rows = rows[~rows["published"].astype(bool)].astype(dict.fromkeys(_AVERAGED, float))
        if is_whole:
            rows[["best", "mean", "reference"]] = np.nan
        pieces.append(rows.assign(limit=-1 if is_whole else rows["diameter"]))
    rows = pd.concat([piece for piece in pieces if len(piece)] or pieces[:1], ignore_index=True)
    rows = rows.assign(**{by: measurements.study.property_of(rows["instance"], by)})
    rows = rows.assign(is_rooted=rows["root"].notna(), reached=rows["with_tree"] / rows["runs"])
    keys = [by, "is_rooted", "limit", "budget"]
    entrants = rows.groupby(keys)["algorithm"].transform("nunique")
    rows = rows[rows.groupby([*keys, "instance"])["algorithm"].transform("nunique") == entrants]
    by_graph = rows.groupby([*keys, "algorithm", "instance"])[[*_AVERAGED, "reached"]].mean()
    groups = by_graph.groupby([*keys, "algorithm"])
    table = groups.mean().astype(float)
    # A mean cost over other graphs than the next row's would say nothing.
    table[["best", "mean"]] = table[["best", "mean"]].where(groups[["best", "mean"]].count().eq(groups.size(), axis=0))
    table = groups.size().to_frame("instances").join(table).reset_index()
    limits, is_rooted = table.pop("limit").astype("Int64").replace(-1, pd.NA), table.pop("is_rooted")
    table.insert(1, "diameter", limits.mask(is_rooted))
    table.insert(2, "hops", limits)
    return table


def _runs_at_diameters(measurements: Measurements, group: Group) -> pd.DataFrame:
    runs, whole = measurements.runs.iloc[group.members], group.max_diameter is None
    diameters = group.reference.points[:, 0] if whole else np.array([group.max_diameter], float)
    references = [_at_limit(group.reference, int(diameter)) for diameter in diameters]
    best = np.array([cost for cost, _ in references])
    costs = measurements.fronts.select(group.members).costs_within(diameters)
    is_at = group.reference.tolerance.proves(best, costs) & np.isfinite(costs)
    if group.reference.is_own.any():
        is_at = np.where(group.reference.is_own, np.nan, is_at)
    histories = measurements.histories(group.members, "seconds", diameters)
    seconds = np.array([_first_reached(*history, final) for history, final in zip(histories, costs, strict=True)])
    labels = {"instance": "instance", "own_budget": "budget", "label_at_limit": "algorithm"}
    rows = runs[list(labels)].rename(columns=labels).iloc[np.repeat(np.arange(len(runs)), len(diameters))]
    return rows.assign(
        diameter=np.tile(diameters, len(runs)),
        cost=np.where(np.isfinite(costs), costs, np.nan).ravel(),
        is_at=is_at.ravel().astype(float),
        seconds=seconds.ravel(),
        reference=np.tile(best, len(runs)),
        reference_kind=[kind for _, kind in references] * len(runs),
    )


def _at_limit(reference: Reference, max_diameter: int) -> tuple[float, str | None]:
    """The reference's cost within a limit, and its kind."""
    one = reference.within(max_diameter)
    return (float(one.points[0, 1]), one.kind) if len(one.points) else (np.nan, None)


def _first_reached(moments: FloatArray, costs: FloatArray, final: FloatArray) -> FloatArray:
    """The moment at which each column of a history came down to its final cost; NaN if it has none."""
    earlier = (costs > final * (1 + 2 * ROUNDING)).sum(axis=0)
    return np.where(np.isfinite(final), np.append(moments, np.nan)[earlier], np.nan)


def published_table(measurements: Measurements, beside: pd.DataFrame | None = None) -> pd.DataFrame:
    """The study's published costs in the `COLUMNS`, and those that we ship for the rows of a table `beside` them."""
    study, rows = measurements.study, measurements.study.published
    if beside is not None:
        shipped = published_costs().merge(study.instances[["graph_hash", "instance"]])
        shipped = shipped.merge(beside[["instance", "diameter"]].drop_duplicates().astype({"diameter": int}))
        rows = (
            pd.concat([rows, shipped]).drop_duplicates(["graph_hash", "diameter", "algorithm"])
            if len(shipped)
            else rows
        )

    @cache
    def reference_of(instance: str, graph_hash: str) -> Reference:
        known = measurements.references.get(instance)
        return known or reference_front(graph_hash, np.empty((0, 2)), study.tolerance(instance), proven=False)

    @cache
    def ends(instance: str) -> tuple[float, int]:
        """The cost of its minimum spanning tree, and its least diameter."""
        graph = relaxed(study.graph(instance))
        cheapest = minimum_spanning_tree(graph)
        if graph.has_candidate_links:  # other links may give a shorter tree
            return cheapest.cost, 0
        if graph.is_implicit:
            return cheapest.cost, least_possible(graph)
        return cheapest.cost, (least_diameter_tree(graph) or cheapest).diameter

    added = []
    for row in rows.itertuples():
        reference = reference_of(row.instance, row.graph_hash)
        lower = reference.lower_bound(row.diameter)
        if not (lower and len(reference.within(row.diameter).points)):  # otherwise a baseline needs no download
            least_cost, least_diameter = ends(row.instance)
            lower = max(lower, least_cost if row.diameter >= least_diameter else np.inf)
        is_below = any(_unrounded_at_most(cost) <= lower for cost in (row.best, row.mean) if cost < lower * (1 - 1e-9))
        added.append((*_at_limit(reference, row.diameter), is_below))
    judged = pd.DataFrame(added, columns=["reference", "reference_kind", "below_bound"])
    table = rows[["instance", "diameter", "algorithm", *PUBLISHED_FIGURES]].reset_index(drop=True).join(judged)
    return table.assign(budget=AS_PUBLISHED, published=True).reindex(columns=COLUMNS)


def printed_decimals(value: float) -> int:
    """The number of decimals with which a value is written.

    >>> printed_decimals(7.759), printed_decimals(300.0)
    (3, 0)
    """
    return max(0, -int(Decimal(repr(float(value))).normalize().as_tuple().exponent))


def _unrounded_at_most(cost: float) -> float:
    """The most that a published cost can have been before its last digits were cut off."""
    return cost + min(10.0 ** -printed_decimals(cost), _COARSEST_ROUNDING * cost)


def flagged_sentences(table: pd.DataFrame) -> Iterator[str]:
    """A sentence for each published cost in a table that is below a proven bound."""
    for row in table[table["below_bound"].astype(bool)].itertuples():
        yield (
            f"the cost {np.nanmin([row.best, row.mean]):.10g} that {row.algorithm} published for {row.instance} at "
            f"diameter {row.diameter} is below a proven lower bound. No such tree exists."
        )
