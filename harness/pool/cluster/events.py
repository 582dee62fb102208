"""What the driver and its relay say to each other. Actors go by numbers that the driver gives them."""

from typing import Any, Literal, NamedTuple


class StartActor(NamedTuple):
    """A request for an actor with this number."""

    actor: int


class Call(NamedTuple):
    """A call of an actor's method. The actor is also given those of the `graphs`, by hash, that it has not had yet."""

    actor: int
    method: str
    arguments: tuple[Any, ...] = ()
    graphs: frozenset[str] = frozenset()


class StopActor(NamedTuple):
    """A request to end an actor."""

    actor: int


class Share(NamedTuple):
    """A graph to put into Ray's object store."""

    graph_hash: str
    pickled: bytes


class Connected(NamedTuple):
    """The relay's first message, once it has started or joined Ray."""

    head: str
    environment: dict[str, str | None]  # the changes that a runner needs; None unsets


class Refused(NamedTuple):
    """The relay's only message if it cannot start or join Ray."""

    error: Exception


class ClusterNode(NamedTuple):
    """A machine of the cluster."""

    host: str
    cpus: int


class NodeList(NamedTuple):
    """The living nodes, by id. It comes every few seconds, and so shows that the head answers."""

    nodes: dict[str, ClusterNode]


class Answer(NamedTuple):
    """What a call has returned."""

    actor: int
    value: Any


class Lost(NamedTuple):
    """The failure of a call, or the death of its actor."""

    actor: int
    cause: str
    kind: Literal["died", "raised", "memory"]


Command = StartActor | Call | StopActor | Share
Event = NodeList | Answer | Lost
