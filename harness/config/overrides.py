"""Hydra's override grammar, read without launching a job for each value."""

from typing import Any, NamedTuple

from hydra.core.global_hydra import GlobalHydra
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, QuotedString, Transformer
from hydra.errors import HydraException

from instances import InputError

_MOST_VALUES = 10_000_000


class Choices(NamedTuple):
    """One override with its sweep spelled out."""

    key: str
    values: list[Any]
    texts: list[str]  # each value as an override of its own, where Hydra is to apply it


def parse_override(text: str, *, as_texts: bool) -> Choices:
    key, _, value = text.partition("=")
    # Paths are taken as typed: the grammar would refuse accents and brackets, and read 007 as 7.
    if key in ("instance", "study") and value and not value.startswith(("'", '"', "[", "choice(", "${")):
        return Choices(key, [part.strip() for part in value.split(",")] if key == "instance" else [value], [])
    parser = OverridesParser.create(config_loader=GlobalHydra.instance().config_loader())
    try:
        (override,) = parser.parse_overrides([text])
        if not override.is_sweep_override():
            return Choices(override.key_or_group, [_plain(override.value())], [text])
        return _sweep(override, as_texts)
    except HydraException as error:
        raise InputError(f'cannot read "{text}": {str(error).splitlines()[0]}. Write KEY=VALUE.') from None


def _sweep(override: Override, as_texts: bool) -> Choices:
    if not override.is_discrete_sweep():
        raise InputError(f'"{override.input_line}" is not a list of values. Write a,b,c or range(10).')
    values = []
    for value in override.sweep_iterator(Transformer.identity):
        values.append(_plain(value))
        if len(values) > _MOST_VALUES:
            raise InputError(f'"{override.input_line}" has more than {_MOST_VALUES:,} values.')
    if not values:
        raise InputError(f'"{override.input_line}" has no values.')
    texts = [f"{override.get_key_element()}={text}" for text in override.sweep_string_iterator()] if as_texts else []
    return Choices(override.key_or_group, values, texts)


def _plain(value: Any) -> Any:
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.text if isinstance(value, QuotedString) else value
