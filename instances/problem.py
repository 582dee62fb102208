"""A problem: a graph, and what is asked of it."""

from dataclasses import dataclass, replace
from functools import cached_property

from instances.advice import option
from instances.arrays import FloatArray, IntArray
from instances.errors import InputError
from instances.graph import Graph
from instances.parameters import require_count
from instances.phrases import counted
from instances.tolerance import Tolerance


@dataclass(frozen=True)
class Problem:
    """The Pareto front of a graph, or with a limit its cheapest tree within that limit.

    The graph carries the problem's roots, link rules and side limits as `graph.rules`, and its hash covers them. With
    roots the second objective is the most hops from a vertex to its root. In the solvers, `diameter` and
    `max_diameter` stand for the second objective, whichever it is.
    """

    graph: Graph
    diameter_limit: int | None = None  # only without roots
    hop_limit: int | None = None  # only with roots
    start: tuple[IntArray, ...] = ()  # trees to begin from, as parents; no part of its identity

    def __post_init__(self) -> None:
        require_count("diameter", self.diameter_limit, least=0, optional=True)
        require_count("hops", self.hop_limit, least=0, optional=True)
        if self.diameter_limit is not None and self.graph.root is not None:
            advice = option("hops", self.diameter_limit)
            raise InputError(f"with roots the limit is on hops, and not on the diameter. Give {advice}.")
        if self.hop_limit is not None and self.graph.root is None:
            raise InputError(
                f"hops count from a root, and there is none. Name it with {option('root')}, or limit the links between "
                f"any two sites with {option('diameter')}."
            )

    @property
    def limit(self) -> int | None:
        """The limit on the second objective; None for the whole front."""
        return self.hop_limit if self.diameter_limit is None else self.diameter_limit

    @property
    def max_degree(self) -> IntArray | None:
        """The most links at each vertex."""
        return self.graph.rules.side_limits.max_degree

    @property
    def capacity(self) -> float | None:
        """The most load on a link, which is the `demand` of all vertices behind it."""
        return self.graph.rules.side_limits.capacity

    @property
    def demand(self) -> FloatArray:
        """The demand of each vertex."""
        return self.graph.rules.side_limits.demands(self.graph.n)

    @property
    def max_path(self) -> float | None:
        """The greatest length of a path from a root. Lengths are the costs of `graph.by_length`."""
        return self.graph.rules.side_limits.max_path

    def with_limit(self, limit: int | None) -> "Problem":
        """The same problem with another limit on its second objective."""
        if self.graph.root is None:
            return replace(self, diameter_limit=limit)
        return replace(self, hop_limit=limit)

    @property
    def name(self) -> str:
        """Its name in a study."""
        return problem_name(self.graph.name, self.diameter_limit, self.hop_limit)

    @cached_property
    def tolerance(self) -> Tolerance:
        """The tolerance of proofs on its graph."""
        return Tolerance(lambda: self.graph)


def problem_name(instance: str, diameter_limit: int | None, hop_limit: int | None) -> str:
    """The name of an instance with its limit.

    >>> problem_name("a", None, None), problem_name("a", 5, None), problem_name("a", None, 3)
    ('a', 'a, diameter ≤ 5', 'a, hops ≤ 3')
    """
    if diameter_limit is not None:
        return f"{instance}, diameter ≤ {diameter_limit}"
    return instance if hop_limit is None else f"{instance}, hops ≤ {hop_limit}"


def max_depth(graph: Graph, limit: int) -> int:
    """The most edges between the centre of a tree within a limit and any vertex. A root is a given centre."""
    return limit // 2 if graph.root is None else limit


def has_central_edge(graph: Graph, limit: int) -> bool:
    """Whether the centre of a tree within a limit is an edge, and not a vertex."""
    return graph.root is None and limit % 2 == 1


def described_limit(graph: Graph, limit: int) -> str:
    """A limit in words, to follow "within"."""
    return f"diameter {limit}" if graph.root is None else counted(limit, "hop")
