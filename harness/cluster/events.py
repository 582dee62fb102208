"""What the driver and its relay say to each other. Actors go by numbers that the driver gives them."""

from typing import Any, Literal, NamedTuple


class Hire(NamedTuple):
    actor: int


class Call(NamedTuple):
    """The actor is also given those of the `graphs`, by hash, that it has not had yet."""

    actor: int
    method: str
    arguments: tuple[Any, ...] = ()
    graphs: frozenset[str] = frozenset()


class Dismiss(NamedTuple):
    actor: int


class Share(NamedTuple):
    graph_hash: str
    pickled: bytes


class Connected(NamedTuple):
    head: str
    environment: dict[str, str | None]  # the changes that a runner needs; None unsets


class Refused(NamedTuple):
    error: Exception


class Node(NamedTuple):
    host: str
    cpus: int


class Roster(NamedTuple):
    """The living nodes, by id. It comes every few seconds, and so shows that the head answers."""

    nodes: dict[str, Node]


class Answer(NamedTuple):
    actor: int
    value: Any


class Lost(NamedTuple):
    actor: int
    cause: str
    kind: Literal["died", "raised", "memory"]


Command = Hire | Call | Dismiss | Share
Event = Roster | Answer | Lost
