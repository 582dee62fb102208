"""The parameters that all population methods share."""

from dataclasses import dataclass
from typing import ClassVar

from algorithms.parameters import require_choice


@dataclass(frozen=True, kw_only=True)
class PopulationMethod:
    """The base of the algorithms that evolve a population. `front` says which of their trees make a run's front."""

    evaluation_unit: ClassVar[str] = "a tree"
    generation_unit: ClassVar[str] = "a population's children"

    front: str | None = None

    def __post_init__(self) -> None:
        require_choice("front", "archive" if self.front is None else self.front, "archive", "population")
