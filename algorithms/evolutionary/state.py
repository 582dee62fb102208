"""The settings and the state of the generation loop."""

from typing import NamedTuple

from algorithms.kernels.archive import Archive
from algorithms.kernels.random import below
from algorithms.operators.population import Population
from algorithms.operators.survival import Ranking
from instances.arrays import IntArray
from instances.compiling.decorators import inner


class EvolutionSettings(NamedTuple):
    """The settings of the generation loop, which hold all in which `nsga2` and `moea` differ."""

    size: int
    children: int
    peel: bool
    crowd: bool
    shared_first: bool
    delete_rate: float  # needs `shared_first`
    mutation_rate: float


class Evolution(NamedTuple):
    """All that a run of the generation loop reads and changes."""

    settings: EvolutionSettings
    trees: Population
    ranking: Ranking
    archive: Archive
    stream: IntArray


@inner
def draw_parents(settings: EvolutionSettings, members: IntArray, stream: IntArray) -> tuple[int, int]:
    """The slots of two different members, drawn uniformly."""
    first, second = below(stream, settings.size), below(stream, settings.size - 1)
    return members[first], members[second + (second >= first)]
