"""The rules that a graph's trees must obey, beyond using its edges."""

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from instances.arrays import BoolArray, FloatArray, IntArray
from instances.rules.side_limits import NO_SIDE_LIMITS, SideLimits


def no_links() -> IntArray:
    """An array of links without a row."""
    return np.empty((0, 2), np.int64)


def among(links: IntArray, others: IntArray) -> BoolArray:
    """Which of some rows (u, v) with u < v are among others."""
    if not len(others):
        return np.zeros(len(links), bool)
    return np.isin(links.astype(np.int64) @ [2**31, 1], others.astype(np.int64) @ [2**31, 1])


@dataclass(frozen=True, eq=False)
class Rules:
    """Roots, link rules and side limits, by the numbers of a graph's vertices. Links are sorted rows (u, v) with u < v.

    Only an implicit graph keeps its `forbidden` links and its `max_link`. In any other they are in the edges already.

    Several roots count as one. The first has the cheapest link from any of them to each other vertex, and the rest hang
    from it at no cost. So the solvers see one tree, which `forest` splits into a tree for each root.
    Under side limits it matters which root a link ends at, so there they stay apart, and a tree has -1 at each.
    """

    roots: IntArray = field(default_factory=lambda: np.empty(0, np.int64))  # ascending
    # With several roots, by vertex: the root that its link to the first one stands for.
    nearest_root: IntArray = field(default_factory=lambda: np.empty(0, np.int64))
    kept: IntArray = field(default_factory=no_links)  # sorted rows (u, v), with the first root in place of any other
    existing: IntArray = field(default_factory=no_links)
    existing_costs: FloatArray = field(default_factory=lambda: np.empty(0))  # had they not been built; NaN if unknown
    forbidden: IntArray = field(default_factory=no_links)
    max_link: float | None = None
    side_limits: SideLimits = NO_SIDE_LIMITS

    def forest(self, parent: IntArray) -> IntArray:
        """A tree that hangs from the first root, as parents with -1 at every root."""
        if not len(self.nearest_root):
            return parent
        forest = np.where(parent == self.roots[0], self.nearest_root, parent).astype(parent.dtype)
        forest[self.roots] = -1
        return forest

    def true_ends(self, links: IntArray) -> IntArray:
        """Rows (u, v) in which a site's link to joined roots ends at the root that it stands for."""
        if not len(self.nearest_root):
            return links
        is_root = np.isin(links, self.roots)
        return np.where(is_root & ~is_root[:, ::-1], self.nearest_root[links[:, ::-1]], links)

    def identity(self) -> bytes:
        """What a graph's hash takes from them. It is empty if every spanning tree is allowed."""
        parts: list[Any] = [self.roots.tolist(), self.nearest_root.tolist(), self.kept.tolist()]
        if self.side_limits.given:
            parts.append(self.side_limits.to_dict())
        return json.dumps(parts).encode() if any(parts) else b""

    def fit(self, n: int) -> bool:
        """Whether they can be those of a graph with so many vertices."""
        named = np.concatenate([self.roots, self.nearest_root, self.kept, self.existing, self.forbidden], axis=None)
        are_joined = len(self.roots) > 1 and not self.side_limits.given
        is_named = bool(((named >= 0) & (named < n)).all())
        return is_named and len(self.nearest_root) == (n if are_joined else 0) and self.side_limits.fit(n)

    def to_json(self) -> str:
        """The rules as a study stores them."""
        lists = {name: getattr(self, name).tolist() for name in ("roots", "nearest_root", "kept", "existing")}
        lists["existing_costs"] = [None if np.isnan(cost) else cost for cost in self.existing_costs]
        if len(self.forbidden) or self.max_link is not None:
            lists |= {"forbidden": self.forbidden.tolist(), "max_link": self.max_link}
        return json.dumps(lists | self.side_limits.to_dict())

    @classmethod
    def from_json(cls, text: str) -> "Rules":
        """The rules that gave this text."""
        lists = json.loads(text)
        roots, nearest_root = (np.array(lists[name], np.int64) for name in ("roots", "nearest_root"))
        kept, existing, forbidden = (
            np.array(lists.get(name, []), np.int64).reshape(-1, 2) for name in ("kept", "existing", "forbidden")
        )
        existing_costs, longest = np.array(lists["existing_costs"], np.float64), lists.get("max_link")
        return cls(roots, nearest_root, kept, existing, existing_costs, forbidden, longest, SideLimits.from_dict(lists))


NO_RULES = Rules()
