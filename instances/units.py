"""Units of length: in an option, as in 4km, and in a heading, as in length (km)."""

import math
import re
from numbers import Real
from typing import Any

from instances.advice import option
from instances.errors import InputError
from instances.origin import System

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "km": 1000.0, "ft": 0.3048, "mi": 1609.344}
_SPELLED_OUT = {
    **dict.fromkeys(["metres", "meters"], "m"),
    **dict.fromkeys(["kilometres", "kilometers"], "km"),
    "feet": "ft",
    "miles": "mi",
}


def heading_metres(heading: str) -> float | None:
    """The metres in the unit with which a heading ends; None if it has no unit of length."""
    last = re.findall("[a-z]+", heading.lower())[-1:]
    if not last or re.search(r"(?i)/|cost|price|(?<![a-z])per(?![a-z])", heading):  # cost (M) may be in millions
        return None
    return _METRES.get(_SPELLED_OUT.get(last[0], last[0]))


def parsed_length(name: str, given: Any) -> tuple[float, float | None]:
    """The number that an option gives, and the metres in its unit if it has one.

    >>> parsed_length("max_link", "2.5 km"), parsed_length("max_link", 40)
    ((2.5, 1000.0), (40.0, None))
    """
    text = str(given).strip() if isinstance(given, str | Real) and not isinstance(given, bool) else ""
    digits, unit = re.findall(rf"(?s)\A(.*?) *({'|'.join([*_METRES, *_SPELLED_OUT])}|)\Z", text)[0]
    try:
        number = float(digits)
    except ValueError:
        number = math.nan
    if not number >= 0:
        raise InputError(f"{option(name)} must be a number of 0 or more, or a length such as 4km; got {given!r}")
    return number, _METRES.get(_SPELLED_OUT.get(unit, unit))


def in_cost_units(name: str, given: Any, system: System, measures: str = "costs") -> float:
    """The value of an option in the unit of a graph's costs, or of other `measures` of its links."""
    number, metres = parsed_length(name, given)
    if metres is None:
        if system.unit_varies and 0 < number < math.inf:
            raise InputError(
                f"{option(name)} needs a unit, as in {option(name, f'{number:g}m')} or "
                f"{option(name, f'{number:g}km')}: "
                "the map's coordinate system distorts distances here, "
                f"so {measures} are kilometres and not its own unit."
            )
        return number
    if system.metres is None:
        raise InputError(
            f"{option(name, given)}: nothing says that the {measures} are lengths, or in which unit. "
            f"Give a bare number, in the unit of the {measures}."
        )
    return float(f"{number * metres / system.metres:.15g}")  # 1.1km is 1100 m, and not a hair more
