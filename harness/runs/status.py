"""How a run ended."""

from enum import StrEnum


class Status(StrEnum):
    """The values of the column `status`."""

    OK = "ok"
    OPTIMAL = "optimal"  # everything asked for is proven
    INFEASIBLE = "infeasible"  # no tree meets the given bound
    TIMEOUT = "timeout"  # killed from outside
    OUT_OF_MEMORY = "out_of_memory"
    ERROR = "error"


FAILED = (Status.TIMEOUT, Status.OUT_OF_MEMORY, Status.ERROR)
