"""Roots, link rules, roads and side limits as a user states them."""

import math
import os
from collections.abc import Hashable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, fields
from typing import Any

from instances.advice import option
from instances.errors import InputError
from instances.parameters import require_count, require_positive
from instances.units import parsed_length

Links = str | tuple[tuple[str, ...], ...]  # a file, or the rows of a table


def _option(metavar: str, meaning: str) -> Any:
    return field(default=None, metadata={"metavar": metavar, "help": meaning})


@dataclass(frozen=True, kw_only=True)
class RuleOptions:
    """The rules of a problem. Each is a flag of `solve`, a key of a sweep and a keyword in Python."""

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
    roads: str | tuple[tuple[str, ...], ...] | None = _option("FILE", "a layer of lines, along which all links run")
    max_degree: int | str | None = _option("K", "the most links at a site: a number, or a column with each site's own")
    capacity: float | None = _option("Q", "the most load on a link, which is the demand of all sites behind it")
    demand: str | None = _option("COLUMN", "the column with each site's demand; by default it is 1")
    max_path: float | str | None = _option("X", "the greatest length from a site to its root, as in 12km")
    constraint: str | object | None = _option(
        "MODULE.FUNCTION", "your own limit: a function of the problem and a tree's parents"
    )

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
        for name in ("max_link", "max_path"):
            given = getattr(self, name)
            if given is not None:
                number, metres = parsed_length(name, given)
                if isinstance(given, str) and metres is None:
                    object.__setattr__(self, name, number)
        if self.unreachable not in (None, "drop"):
            raise InputError(f"{option('unreachable')} can only be drop, got {self.unreachable!r}")
        if self.roads is not None:
            object.__setattr__(self, "roads", _as_roads(self.roads))
        self._check_side_limits()

    def _check_side_limits(self) -> None:
        for name in ("max_degree", "capacity"):
            object.__setattr__(self, name, _as_number(getattr(self, name)))
        if not isinstance(self.max_degree, str):
            require_count(option("max_degree"), self.max_degree, optional=True)
        require_positive(option("capacity"), self.capacity, optional=True)
        if self.demand is not None and not isinstance(self.demand, str):
            raise InputError(f"{option('demand')} takes the name of a column, got {self.demand!r:.60}")
        if not isinstance(self.constraint, Hashable):
            raise InputError(f"{option('constraint')} takes a function or its dotted name, got {self.constraint!r:.60}")
        for name in ("capacity", "demand", "max_path"):
            if getattr(self, name) is not None and self.root is None:
                raise InputError(
                    f"{option(name)} counts along the way to a root, and there is none. Name it with {option('root')}."
                )

    def given(self) -> dict[str, Any]:
        """The options that have a value."""
        return {each.name: value for each in fields(self) if (value := getattr(self, each.name)) is not None}

    def files(self) -> list[str]:
        """The files that they name."""
        return [each for each in (self.keep, self.existing, self.forbid, self.roads) if isinstance(each, str)]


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


def _as_roads(given: Any) -> Links:
    if not isinstance(given, str | os.PathLike | tuple) and not hasattr(given, "columns"):
        raise InputError(f"{option('roads')} takes a file or a GeoDataFrame, got {given!r:.60}")
    return as_links("roads", given)


def _as_number(given: Any) -> Any:
    """A number in place of its text, which is all that a command line has. A whole one becomes an int."""
    if isinstance(given, str):
        with suppress(ValueError):
            given = float(given)
    return int(given) if isinstance(given, float) and given.is_integer() else given


def _has_headings(frame: Any) -> bool:
    return all(isinstance(heading, str) for heading in frame.columns)
