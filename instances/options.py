"""What a user can say about a file, where the file does not say it itself."""

import re
import shlex
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from instances.advice import form
from instances.errors import InputError

FORMATS = (
    *("edges", "matrix", "points", "adjacency", "edge-list", "estein", "capmst", "tsplib", "stp", "dimacs", "gml"),
    *("graphml", "gexf", "json", "matrix-market", "pajek", "sndlib", "tntp", "minizinc", "solomon", "networkx"),
    *("kml", "gpx"),
)


def _option(meaning: str, *choices: str) -> Any:
    return field(default=None, metadata={"help": meaning, "choices": choices})


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options for reading a file.

    Each is a flag of `solve` and `info`, a key under `read` in a sweep, and a keyword in Python.
    """

    format: str | None = _option("instead of telling it by content", *FORMATS)
    cost: str | None = _option("the column (name or number) or attribute with the costs; or unit, or positions")
    ends: str | None = _option("the two columns with an edge's vertices, as FROM:TO")
    header: str | None = _option("whether a table's first full row names its columns", "yes", "no")
    zeros: str | None = _option("off a matrix's diagonal: no edge (like empty cells), or free edges", "missing", "cost")
    asymmetric: str | None = _option("which of a matrix's two entries an edge costs", "min", "max", "mean")
    unplaced: str | None = _option("drop vertices without a position, or keep 0,0 as a real one", "drop", "keep")
    decimal: str | None = _option("the decimal mark", "point", "comma")
    encoding: str | None = _option("of text that is not UTF-8, such as cp1252")
    positions: str | None = _option(
        "what x and y are, or the order of two degrees in one cell", "plane", "degrees", "lat-lon", "lon-lat"
    )
    coordinates: str | None = _option("the columns with a point's position, as X:Y or X:Y:Z, or one with both")
    name: str | None = _option("the column or attribute that names the vertices")
    nodes: str | None = _option("a file with the names and positions of the vertices in a table of links")
    component: str | None = _option("what to keep of a disconnected graph", "largest")
    remarks: str | None = _option("whether a row that starts with # is a remark", "yes", "no")
    crs: str | None = _option("the coordinate reference system of the positions, such as EPSG:3857")
    unpriced: str | None = _option("what to do with links whose cost is empty", "drop")
    snap: str | None = _option("how near a line must end to another line or to a site to meet it, such as 2m")
    twins: str | None = _option("names of links' ends that differ only in case, blanks or a full stop", "merge", "keep")
    outlines: str | None = _option("whether a polygon around other sites is left out, or is a site", "drop", "keep")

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
    flags = " or ".join(f"--{name} {shlex.quote(value)}" for value in values)
    if form.get() == "keyword":
        return f"Use read={ ({name: values[0]})!r} (on the command line, {flags})."
    return f"Use {flags} (in a sweep, {_as_key(name, values[0])})."


def as_options(options: Mapping[str, str]) -> str:
    """Some options as text: as flags and as keys, ready to be pasted into a command."""
    flags = " ".join(f"--{name} {shlex.quote(value)}" for name, value in options.items())
    if form.get() == "keyword":
        return f"read={dict(options)!r} (on the command line, {flags})"
    return f"{flags} (in a sweep, {' '.join(_as_key(name, value) for name, value in options.items())})"


def _as_key(name: str, value: str) -> str:
    """Hydra would take a comma for a sweep, and null or 1.50 for something else than text."""
    if re.search(r"[,'\"$\[{\\]", value) or re.fullmatch(r"(?i)null|true|false|[-+.0-9]*[.e_][-+0-9e]*|0[0-9]+", value):
        value = "'" + value.replace("'", "\\'").replace("${", "\\${") + "'"
    key = f"read.{name}={value}"
    return key if re.fullmatch(r"[\w.=:/-]+", key) else shlex.quote(key)
