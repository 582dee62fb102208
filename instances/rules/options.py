"""Roots and link rules as a user states them."""

import math
import os
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from typing import Any

from instances.advice import option
from instances.errors import InputError
from instances.units import parsed_length

Links = str | tuple[tuple[str, ...], ...]  # a file, or the rows of a table


def _option(metavar: str, meaning: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": meaning})


@dataclass(frozen=True, kw_only=True)
class RuleOptions:
    """The roots and link rules of a problem. Each is a flag of `solve`, a key of a sweep and a keyword in Python."""

    root: str | tuple[str, ...] | None = _option(
        "A,B", "the gateways, by name or as COLUMN=VALUE; hops count from them"
    )
    keep: str | tuple[tuple[str, ...], ...] | None = _option("FILE", "links that must be in the tree, at their cost")
    existing: str | tuple[tuple[str, ...], ...] | None = _option(
        "FILE", "links that are built, and cost nothing if used"
    )
    forbid: str | tuple[tuple[str, ...], ...] | None = _option("FILE", "links that may not be used")
    max_link: float | str | None = _option("X", "no new link is longer, as in 4km; kept and existing links are exempt")
    unreachable: str | None = _option("drop", "go on without the sites that the rules put out of reach")

    def __post_init__(self) -> None:
        if self.root is not None:
            several = isinstance(self.root, Iterable) and not isinstance(self.root, str)
            object.__setattr__(self, "root", tuple(map(as_name, self.root)) if several else as_name(self.root))
            if not self.root:
                raise InputError(f"{option('root')} names no site.")
        for name in ("keep", "existing", "forbid"):
            given = getattr(self, name)
            if given is not None:
                object.__setattr__(self, name, as_links(name, given))
        if self.max_link is not None:
            number, metres = parsed_length("max_link", self.max_link)
            if isinstance(self.max_link, str) and metres is None:
                object.__setattr__(self, "max_link", number)
        if self.unreachable not in (None, "drop"):
            raise InputError(f"{option('unreachable')} can only be drop, got {self.unreachable!r}")

    def given(self) -> dict[str, Any]:
        """The options that have a value."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}

    def files(self) -> list[str]:
        """The files that they name."""
        return [each for each in (self.keep, self.existing, self.forbid) if isinstance(each, str)]


RULE_NAMES = tuple(each.name for each in fields(RuleOptions))


def as_name(site: Any) -> str:
    """The name of a site that is given as any Python object. pandas turns 7 into 7.0 beside other numbers."""
    is_whole = isinstance(site, float) and math.isfinite(site) and site.is_integer()
    return str(int(site) if is_whole else site)


def as_links(name: str, given: Any) -> Links:
    """A path, a DataFrame, a NetworkX graph or some pairs, as a value that can be compared and stored."""
    if isinstance(given, str | os.PathLike):
        return os.fspath(given)
    if getattr(given, "active_geometry_name", None):
        lines = given.to_crs(4326).geometry.map("SRID=4326;{}".format) if given.crs else given.geometry.map(str)
        given = given.to_wkt().assign(**{given.active_geometry_name: lines})
    if hasattr(given, "itertuples"):
        given = [list(given.columns), *given.itertuples(index=False)] if _has_headings(given) else given.to_numpy()
    elif hasattr(given, "edges"):
        given = given.edges()
    rows = list(given) if isinstance(given, Iterable) else [given]
    for row in rows:
        if isinstance(row, str) or not hasattr(row, "__len__"):
            raise InputError(f"{option(name)} takes a file, a table or pairs of sites; got {row!r:.60} for a link.")
    return tuple(tuple(map(as_name, row)) for row in rows)


def _has_headings(frame: Any) -> bool:
    return all(isinstance(heading, str) for heading in frame.columns)
