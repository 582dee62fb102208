"""An algorithm that knows no roots, on a problem that has them.

A path of L free edges is hung from the root. A tree with at most L hops from the root then has the diameter L plus its
hops, so a limit of H hops is the diameter limit 2H on a graph with a path of H. A whole front needs a path as long as
the minimum spanning tree is deep.
"""

import dataclasses
from collections.abc import Iterable
from typing import Any, cast

import numpy as np

from algorithms import Algorithm
from algorithms.kernels.offers import as_parents
from algorithms.kernels.spanning import minimum_spanning_tree
from algorithms.kernels.trees import InvalidTreeError, Tree, rooted_at, score
from algorithms.protocol import Offer, Score
from harness.runs.listing import needs_shortlist
from harness.runs.recorder import Recorder
from harness.runs.variant import Variant
from instances import Graph, InputError
from instances.advice import option
from instances.arrays import FloatArray, IntArray
from instances.building import from_edges, from_upper_triangle
from instances.limits import MAX_SHORTLISTED_SITES, MAX_SPARSE_EDGES
from instances.problem import Problem


def require_fit(variant: Variant, graph: Graph) -> None:
    """Raise InputError if an algorithm cannot be run under a graph's rules."""
    constraint = graph.rules.side_limits.constraint
    if constraint and not constraint.function:
        raise InputError(
            f"{graph.name} is from a study, which does not load its constraint {constraint.name}. "
            f"Give its file with its rules and {option('constraint')}."
        )
    if graph.has_candidate_links:
        raise InputError(f"{graph.name} is from a study that kept only some of its links. Give the file of its sites.")
    if graph.is_implicit and graph.n > MAX_SHORTLISTED_SITES and (graph.has_side_limits or not variant.obeys_rules):
        who = "limits on degree, load and path length take" if graph.has_side_limits else f"{variant.name} takes"
        raise InputError(f"{graph.name} has {graph.n:,} sites, and {who} up to {MAX_SHORTLISTED_SITES:,}.")
    if variant.obeys_rules:
        return
    if graph.has_kept_links:
        raise InputError(f"{variant.name} cannot keep links. With {option('keep')}, choose anneal or exact.")
    if graph.root is not None and not needs_shortlist(graph) and graph.m + graph.n > MAX_SPARSE_EDGES:
        raise InputError(f"{variant.name} knows no roots, and {graph.name} is too large to reduce. Choose anneal.")


def reduced_problem(problem: Problem, algorithm: Algorithm) -> Problem:
    """The problem without roots that stands for a rooted one."""
    # Deeper trees than the cheapest one are of no use, however loose the limit is.
    length = minimum_spanning_tree(problem.graph).diameter
    if problem.limit is not None:
        length = min(problem.limit, length)
    # A plug-in's own `solve` may count on a complete graph. Ours do better without the edges that no tree should use.
    graph = _with_path(problem.graph, length, not algorithm.solve.__module__.startswith("algorithms."))
    return Problem(graph, None if problem.limit is None else 2 * length)


class ReducedSink:
    """A sink that passes the trees and bounds of a `reduced_problem` on as those of the rooted one."""

    def __init__(self, reduced: Problem, rooted: Graph, sink: Recorder) -> None:
        self.problem, self._sink = reduced, sink
        self._graph, self._reduced = rooted, reduced.graph

    def __getattr__(self, name: str) -> Any:
        return getattr(self._sink, name)

    def offer(self, parent: Offer) -> Score:
        tree = self._scored(parent)
        self._sink.offer(self._without_path(tree))
        return Score(tree.diameter, tree.cost)

    def population(self, parents: Iterable[Offer]) -> None:
        self._sink.population([self._without_path(self._scored(parent)) for parent in parents])

    def retrace(self, steps: FloatArray) -> None:
        """A diameter does not always tell the hops, so the trees keep the dates of their offers."""

    def bound(self, diameter: int, cost: float) -> None:
        hops = self._hops_within(diameter)
        if hops >= 0:
            self._sink.bound(hops, cost)

    def root_bound(self, diameter: int, cost: float) -> None:
        hops = self._hops_within(diameter)
        if hops >= 0:
            self._sink.root_bound(hops, cost)

    def restrict(self, diameter: int) -> None:
        self._sink.restrict(max(0, self._hops_within(diameter)))

    def _hops_within(self, diameter: int) -> int:
        """The most hops with which a tree is sure to be within a diameter of the reduced graph."""
        if diameter >= self._reduced.n - 1:
            return self._graph.n - 1
        return min(diameter - (self._reduced.n - self._graph.n), diameter // 2)

    def _scored(self, parent: Offer) -> Tree:
        try:
            return score(self._reduced, as_parents(self._reduced.n, parent))
        except InvalidTreeError as error:
            self._sink.note_invalid_tree(error)
            raise

    def _without_path(self, tree: Tree) -> IntArray:
        root = cast(int, self._graph.root)
        parent = rooted_at(tree.parent, root)[: self._graph.n]
        return np.where(parent >= self._graph.n, root, parent)


def _with_path(graph: Graph, length: int, stays_complete: bool) -> Graph:
    """If it is to stay complete, the path's vertices get their other edges at a cost that no good tree pays."""
    n, (ends, costs) = graph.n + length, graph.edges()
    added = np.arange(graph.n, n)
    path = np.column_stack([np.append(cast(int, graph.root), added)[:-1], added])
    ends, costs = np.concatenate([ends, path]), np.append(costs, np.zeros(length))
    if graph.complete and stays_complete:
        matrix = np.full((n, n), graph.cost_ceiling)
        matrix[tuple(ends.T)] = costs
        reduced = from_upper_triangle(n, matrix[np.triu_indices(n, 1)], name=graph.name)
    else:
        reduced = from_edges(n, ends, costs, name=graph.name)
    if graph.coordinates is None:
        return reduced
    points = np.concatenate([graph.coordinates, np.tile(graph.coordinates[graph.root], (length, 1))])
    return dataclasses.replace(reduced, coordinates=points)
