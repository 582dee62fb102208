"""The parameters that all population methods share."""

from dataclasses import dataclass
from typing import ClassVar

from instances.parameters import require_choice


def require_front(front: object) -> None:
    """Raise InputError unless this is a value of the parameter `front`."""
    require_choice("front", "archive" if front is None else front, "archive", "population")


@dataclass(frozen=True, kw_only=True)
class PopulationMethod:
    """The base of the algorithms that evolve a population. `front` says which of their trees make a run's front."""

    evaluation_unit: ClassVar[str] = "a tree"
    generation_unit: ClassVar[str] = "a population's children"

    front: str | None = None

    def __post_init__(self) -> None:
        require_front(self.front)
