"""A graph under a user's rules."""

from dataclasses import replace
from typing import Any

import numpy as np

from instances import limits
from instances.advice import option
from instances.arrays import FloatArray, IntArray
from instances.building import components
from instances.editing import with_costs, with_edges, with_links
from instances.errors import InputError
from instances.graph import Graph
from instances.rules.impossibility import require_possible
from instances.rules.link_files import read_links
from instances.rules.naming import SiteNames, link_name, listed
from instances.rules.options import RuleOptions
from instances.rules.roots import with_roots_apart, with_roots_joined
from instances.rules.rules import NO_RULES, Rules, among
from instances.rules.side_limit_values import side_limits_of
from instances.units import in_cost_units

_ROADS_REMEDY = "Roads meet only where they share a point, or where one ends on another. Join theirs to the rest"


def _looked_up(graph: Graph, options: RuleOptions) -> Rules:
    """A user's rules, by the vertices of the graph as it was read."""
    kept, existing, forbidden = (
        np.unique(read_links(graph, name, getattr(options, name)), axis=0) for name in ("keep", "existing", "forbid")
    )
    roots = np.empty(0, np.int64) if options.root is None else SiteNames(graph).roots(options.root)
    longest = None if options.max_link is None else in_cost_units("max_link", options.max_link, graph.origin.system)
    return Rules(roots, kept=kept, existing=existing, forbidden=forbidden, max_link=longest)


def with_rules(graph: Graph, options: RuleOptions) -> Graph:
    """The graph under some rules. Raises InputError, with the cause, if no tree can obey them."""
    if graph.rules.identity() or graph.has_exceptions:
        raise InputError(f"{graph.name} has roots or link rules already. Give all its rules at once.")
    if options.roads is not None:
        from instances.rules.roads import along_roads  # SciPy takes a while to import

        graph = along_roads(graph, options.roads)
    stated = _looked_up(graph, options)
    origin = replace(graph.origin, before_rules=(graph, stated))
    _check_kept(graph, stated)
    notes = [*graph.notes, *_remarks(graph, stated)]
    stated = replace(stated, existing=stated.existing[~among(stated.existing, stated.forbidden)])
    existing_costs = link_prices(graph, stated.existing)
    edited = _edited(graph, stated)
    lost = _out_of_reach(edited, stated.roots)
    if len(lost):
        complaint = f"{len(lost):,} of {graph.n:,} sites are out of reach"
        if options.unreachable != "drop":
            remedy = "Loosen the rules" if options.roads is None else _ROADS_REMEDY
            advice = f"{remedy}, or go on without them: {option('unreachable', 'drop')}"
            raise InputError(f"{graph.name}: {complaint}: {listed(graph, lost)}. {advice}.")
        notes.append(f"{complaint}, and are left out: {listed(graph, lost, None)}")
        existing_costs = existing_costs[~np.isin(stated.existing, lost).any(axis=1)]
        edited, stated = _without(edited, stated, lost)
    if len(stated.roots) == edited.n:
        raise InputError(f"{graph.name}: every site in reach is a root, so there is nothing to link.")
    rules = replace(
        edited.rules, roots=stated.roots, kept=stated.kept, existing=stated.existing, existing_costs=existing_costs
    )
    rules = replace(rules, side_limits=side_limits_of(replace(edited, rules=rules), options))
    are_joined = len(stated.roots) > 1 and not rules.side_limits.given
    ruled = with_roots_joined(edited, rules) if are_joined else with_roots_apart(edited, rules)
    require_possible(ruled)
    return replace(ruled, notes=tuple(notes), origin=origin)


def link_prices(graph: Graph, links: IntArray) -> FloatArray:
    """What some links cost before any rule; NaN for one that cannot be built."""
    costs = graph.edge_costs(links)
    return np.where(costs < np.inf, costs, np.nan)


def first_cycle(links: IntArray, roots: IntArray) -> list[int] | None:
    """The vertices along a cycle among some links, or along a path between two roots. None if there is neither."""
    import networkx as nx

    network = nx.Graph([*links.tolist(), *((-1, root) for root in roots.tolist())])
    try:
        cycle = [u for u, _ in nx.find_cycle(network)]
    except nx.NetworkXNoCycle:
        return None
    return cycle[cycle.index(-1) + 1 :] + cycle[: cycle.index(-1)] if -1 in cycle else [*cycle, cycle[0]]


def described_cycle(graph: Graph, cycle: list[int]) -> str:
    """What the links of a `first_cycle` do."""
    what = "form a cycle" if cycle[0] == cycle[-1] else "join two roots, which count as joined already"
    return f"{what}: {' – '.join(map(graph.label, cycle))}"


def _check_kept(graph: Graph, stated: Rules) -> None:
    kept = stated.kept
    is_forbidden = among(kept, stated.forbidden)
    if is_forbidden.any():
        link = kept[is_forbidden.argmax()]
        raise InputError(f"{graph.name}: the link {link_name(graph, link)} is both kept and forbidden.")
    is_unknown = np.isnan(link_prices(graph, kept)) & ~among(kept, stated.existing)
    if is_unknown.any():
        link = kept[is_unknown.argmax()]
        raise InputError(
            f"{graph.name} has no link {link_name(graph, link)}, so its cost is unknown and it cannot be kept. "
            f"Add it to the graph, or if it is built, give it under {option('existing')} too."
        )
    if len(kept) and (cycle := first_cycle(kept, stated.roots)):
        advice = f"A tree has none. Keep fewer, or give them under {option('existing')}, whose links may go unused"
        raise InputError(f"{graph.name}: the kept links {described_cycle(graph, cycle)}. {advice}.")


def _remarks(graph: Graph, stated: Rules) -> list[str]:
    remarks = [f"hops count from {listed(graph, stated.roots)}"] if len(stated.roots) else []
    unusual = {
        "existing links that are forbidden too, and are not used": stated.existing[
            among(stated.existing, stated.forbidden)
        ],
        "existing links that are added to the graph": stated.existing[np.isnan(link_prices(graph, stated.existing))],
        "forbidden links that the graph lacks anyway": stated.forbidden[np.isnan(link_prices(graph, stated.forbidden))],
    }
    return remarks + [
        f"{what}: {len(links):,}, such as {link_name(graph, links[0])}" for what, links in unusual.items() if len(links)
    ]


def _edited(graph: Graph, stated: Rules) -> Graph:
    """The graph without its forbidden and overlong links, and with its existing ones at no cost."""
    if graph.is_implicit:
        return _listed_if_few(replace(graph, rules=replace(stated, roots=NO_RULES.roots)))
    if not len(stated.forbidden) and not len(stated.existing) and stated.max_link is None:
        return graph
    graph = with_links(graph, stated.existing, np.zeros(len(stated.existing)))
    costs = graph.all_costs()
    if stated.max_link is not None:
        costs[costs > stated.max_link] = np.inf
    forbidden = graph.edge_places(stated.forbidden)
    costs[forbidden[forbidden >= 0]] = np.inf
    costs[graph.edge_places(stated.kept)] = graph.edge_costs(stated.kept)
    costs[graph.edge_places(stated.existing)] = 0.0
    return with_costs(graph, costs)


def _listed_if_few(graph: Graph) -> Graph:
    """An implicit graph with link rules, or a list of its edges if the rules have left few enough."""
    if graph.m > limits.MAX_LISTED_LINKS:
        return graph
    from instances.spatial.sites import allowed_links

    ends = allowed_links(graph)
    return with_edges(replace(graph, is_implicit=False, rules=NO_RULES), ends, graph.edge_costs(ends))


def _out_of_reach(graph: Graph, roots: IntArray) -> IntArray:
    """The vertices that no path joins to a root; without roots, those outside the largest component."""
    if graph.m > (graph.n - 1) * (graph.n - 2) // 2:  # too many edges to leave a vertex out
        return np.empty(0, np.int64)
    ends = graph.ends
    if ends is None:
        from instances.spatial.forests import cheapest_links

        ends = cheapest_links(graph)
    _, component = components(graph.n, ends)
    return np.flatnonzero(~np.isin(component, component[roots] if len(roots) else np.bincount(component).argmax()))


def _without(graph: Graph, stated: Rules, lost: IntArray) -> tuple[Graph, Rules]:
    stays = ~np.isin(np.arange(graph.n), lost)
    number = np.cumsum(stays) - 1

    def renumbered(links: IntArray) -> IntArray:
        return number[links[stays[links].all(axis=1)]]

    labels = tuple(graph.label(v) for v in np.flatnonzero(stays).tolist())
    points = None if graph.coordinates is None else graph.coordinates[stays]
    smaller = replace(graph, n=len(labels), labels=labels, coordinates=points)
    links: dict[str, Any] = {name: renumbered(getattr(stated, name)) for name in ("kept", "existing", "forbidden")}
    stated = replace(stated, roots=number[stated.roots], **links)
    if graph.is_implicit:
        return _edited(smaller, stated), stated
    ends, costs = graph.edges()
    return with_edges(smaller, renumbered(ends), costs[stays[ends].all(axis=1)]), stated
