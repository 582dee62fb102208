"""Checks for the `__post_init__` of parameter objects."""

import math
from numbers import Integral, Real

from instances.errors import InputError

_LARGEST_COUNT = 2**62


def require_count(name: str, value: object, *, least: int = 1, optional: bool = False) -> None:
    """Raise InputError unless a value is a whole number of `least` or more."""
    if value is None and optional:
        return
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of {least} or more, got {value!r}")
    if int(value) > _LARGEST_COUNT:
        raise InputError(f"{name} must be at most {_LARGEST_COUNT}, got {value!r}")


def require_positive(name: str, value: object, *, optional: bool = False) -> None:
    """Raise InputError unless a value is a positive, finite number."""
    if not (value is None and optional) and not 0 < _number(value) < math.inf:
        raise InputError(f"{name} must be a positive number, got {value!r}")


def require_probability(name: str, value: object) -> None:
    """Raise InputError unless a value is a number from 0 to 1."""
    if not 0 <= _number(value) <= 1:
        raise InputError(f"{name} must be between 0 and 1, got {value!r}")


def require_choice(name: str, value: object, *choices: str) -> None:
    """Raise InputError unless a value is one of the choices."""
    if value not in choices:
        raise InputError(f"{name} must be one of {', '.join(choices)}; got {value!r}")


def require_flag(name: str, value: object) -> None:
    """Raise InputError unless a value is true or false."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, got {value!r}")


def _number(value: object) -> float:
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
