"""Hydra's override grammar, read without launching a job for each value."""

import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from hydra.core.config_loader import ConfigLoader
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, Quote, QuotedString, RangeSweep, Transformer
from hydra.errors import HydraException

from instances import InputError

_MOST_VALUES = 10_000_000
_TEXT_KEY = re.compile(r"\+*(instance|study|read\.\w+)")
_COMMA_OUTSIDE_BRACES = re.compile(r",(?![^{]*})")


class Choices(NamedTuple):
    """One override with its sweep spelled out."""

    element: str  # the key as written, with its + or ~ and its package
    values: list[Any]
    swept: bool = False

    @property
    def key(self) -> str:
        """The key without its + or ~."""
        return self.element.lstrip("+~")

    def texts(self) -> list[str]:
        """Each value as an override of its own."""
        if self.element.startswith("~") and self.values == [None]:
            return [self.element]
        return [f"{self.element}={_written(value)}" for value in self.values]


def parse_override(text: str, loader: ConfigLoader | None = None) -> Choices:
    """Parse one override.

    Where the grammar would refuse a path or a name for its accents or brackets, or read 007 as 7, it is taken as typed.
    `loader` is for `glob(...)`.
    """
    element, _, typed = text.partition("=")
    is_text = bool(_TEXT_KEY.fullmatch(element))
    if element.lstrip("+") == "study" and "," in typed and _is_study(typed):
        return Choices(element, [typed])
    try:
        (override,) = OverridesParser.create(config_loader=loader).parse_overrides([text])
        choices = Choices(override.get_key_element(), _values(override), override.is_sweep_override())
        is_path = element.lstrip("+") in ("instance", "study")
        if not (is_path and any(isinstance(value, int | float) for value in choices.values)):
            return choices
    except (HydraException, ValueError) as error:
        if isinstance(error, InputError):
            raise
        if not typed or typed[0] in "'\"" or not (is_text or re.fullmatch(r"[^'\"()\[\]{}]*[^\0-~][^'\"]*", typed)):
            raise InputError(f'cannot read "{text}": {str(error).splitlines()[0]}. Write KEY=VALUE.') from None
    parts = [part.strip() for part in _COMMA_OUTSIDE_BRACES.split(typed)]
    return Choices(element, parts if is_text else [_number_or_text(part) for part in parts], len(parts) > 1)


def last_of_each(overrides: Sequence[Choices]) -> list[Choices]:
    """The last override of each key, which as in Hydra takes the place of earlier ones."""
    return list({each.element: each for each in overrides}.values())


def _is_study(path: str) -> bool:
    with suppress(OSError):
        return Path(path, "runs.parquet").exists()
    return False


def _number_or_text(part: str) -> Any:
    return parse_override(f"key={part}").values[0] if part.isascii() else part


def _values(override: Override) -> list[Any]:
    if not override.is_sweep_override():
        return [_plain(override.value())]
    if not override.is_discrete_sweep():
        raise InputError(f'"{override.input_line}" is not a list of values. Write a,b,c or range(10).')
    sweep: Any = override.value()
    # Hydra would list a shuffled range before it gives the first value.
    if isinstance(sweep, RangeSweep) and not abs((sweep.stop or 0) - (sweep.start or 0)) <= _MOST_VALUES * abs(
        sweep.step
    ):
        raise InputError(f'"{override.input_line}" has more than {_MOST_VALUES:,} values.')
    values = [_plain(value) for value in override.sweep_iterator(Transformer.identity)]
    if not values:
        raise InputError(f'"{override.input_line}" has no values.')
    return values


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.text if isinstance(value, QuotedString) else value


def _written(value: Any) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_written, value))}]"
    if isinstance(value, dict):
        return f"{{{','.join(f'{key}:{_written(item)}' for key, item in value.items())}}}"
    if isinstance(value, str):
        return QuotedString(value, Quote.single).with_quotes()
    return "null" if value is None else str(value)
