"""What a user can say about a file, where the file does not say it itself."""

from dataclasses import dataclass, field, fields
from typing import Any

from instances.errors import InputError

FORMATS = ("tsplib", "stp", "dimacs", "estein", "capmst", "edge-list", "gml", "graphml", "edges", "matrix", "points")


def _option(meaning: str, *choices: str) -> Any:
    return field(default=None, metadata={"help": meaning, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Each is a flag of `solve` and `info`, a key under `read` in a sweep, and a keyword in Python."""

    format: str | None = _option("instead of telling it by content", *FORMATS)
    cost: str | None = _option("the column (name or number) or attribute with the costs; or unit, or positions")
    ends: str | None = _option("the two columns with an edge's vertices, as FROM:TO")
    header: str | None = _option("whether a table's first full row names its columns", "yes", "no")
    zeros: str | None = _option("off a matrix's diagonal: no edge (like empty cells), or free edges", "missing", "cost")
    asymmetric: str | None = _option("which of a matrix's two entries an edge costs", "min", "max", "mean")
    unplaced: str | None = _option("what to do with vertices that have no position", "drop")
    decimal: str | None = _option("the decimal mark", "point", "comma")
    encoding: str | None = _option("of a text file that is not Unicode, such as cp1250")

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), option.metadata["choices"]
            if value is not None:
                text = {True: "yes", False: "no"}[value] if isinstance(value, bool) else str(value)
                if choices and text not in choices:
                    raise InputError(f"{option.name} must be one of {', '.join(choices)}; got {value!r}")
                object.__setattr__(self, option.name, text)


def way_out(name: str, *values: str) -> str:
    """The sentence with which a message names the option that settles it."""
    return f"Use {' or '.join(f'--{name} {value}' for value in values)} (in a sweep, read.{name}={values[0]})."
