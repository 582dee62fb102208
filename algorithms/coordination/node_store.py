"""Where the open nodes of the search trees wait."""

from typing import Any

from algorithms.coordination.node_task import NodeResult
from algorithms.scale import Scale

_BYTES_PER_LIMIT, _MOST_BYTES = 500_000_000, 4_000_000_000


class NodeStore:
    """Keeps the states of open nodes in memory, by limit and path. `prove` has a subclass that keeps them on disk."""

    keeps_certificates = False

    def __init__(self) -> None:
        self._states: dict[int, dict[str, Any]] = {}

    def is_full(self) -> bool:
        """Whether the search should go depth first for a while, which closes nodes."""
        states = (state for own in self._states.values() for state in own.values())
        used = sum(len(each) if isinstance(each, bytes) else each.nbytes for each in states)
        return used > min(_BYTES_PER_LIMIT * len(self._states), _MOST_BYTES)

    def state(self, max_diameter: int, path: str) -> Any:
        """The state of an open node; None if there is none."""
        return self._states.get(max_diameter, {}).get(path)

    def add(self, max_diameter: int, scale: Scale, node: NodeResult) -> None:
        """Store what a task has made of a node."""
        self._states.setdefault(max_diameter, {})[node.path] = node.state
        if node.state is None:
            self.prune(max_diameter, node.path)

    def prune(self, max_diameter: int, path: str) -> None:
        """Drop a node, since it holds no better tree."""
        del self._states[max_diameter][path]

    def conclude(self, max_diameter: int, scale: Scale, lower: float) -> None:
        """Called with the scaled lower bound that the work on a limit has reached, when that work stops."""

    def discard(self, max_diameter: int) -> None:
        """Drop all that it has of a limit."""
        self._states.pop(max_diameter, None)
