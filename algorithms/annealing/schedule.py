"""The temperatures at which an annealing starts and ends."""

from dataclasses import dataclass

from instances import InputError
from instances.parameters import require_positive, require_probability


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """The parameters of annealing.

    Each heat is a temperature, as a multiple of what a vertex's second-best link typically costs more than its best. So
    the same settings work in any unit.
    """

    restart_rate: float = 0.2  # the share of annealings that start from another centre
    restart_heat: float = 0.5
    reheat: float = 0.25  # the others start within a factor of 1.6 of this
    final_heat: float = 0.045

    def __post_init__(self) -> None:
        require_probability("restart_rate", self.restart_rate)
        for name in ("restart_heat", "reheat", "final_heat"):
            require_positive(name, getattr(self, name))
        if self.final_heat > min(self.restart_heat, self.reheat):
            raise InputError(f"final_heat must not be above restart_heat or reheat, got {self.final_heat}")
