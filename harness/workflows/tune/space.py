"""The values that parameters may take, written as for Hydra's Optuna sweeper."""

import copy
import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import IntervalSweep, RangeSweep
from hydra.errors import HydraException
from optuna.distributions import BaseDistribution, CategoricalDistribution, FloatDistribution, IntDistribution

from harness.config.overrides import parse_override
from instances import InputError

Space = dict[str, BaseDistribution]  # by parameter, dotted if it is nested
_DIGITS = 3  # finer steps would only lengthen the labels
_LARGEST = 1e15  # Optuna works in floating point, where larger whole numbers would run together


def distribution_of(text: str) -> BaseDistribution | None:
    """The values that an override sweeps.

    None for an override with a single value. As in that sweeper, and unlike in a sweep, a range includes its stop.

    >>> distribution_of("a=range(20,200)").high, distribution_of("a=tag(log,int(interval(1,9)))").log
    (200, True)
    """
    try:
        sweep: Any = OverridesParser.create().parse_overrides([text])[0].value()
    except HydraException:
        sweep = None
    try:
        if isinstance(sweep, IntervalSweep):
            _require_finite(sweep.start, sweep.end)
            kind: Any = IntDistribution if type(sweep.start) is type(sweep.end) is int else FloatDistribution
            return kind(sweep.start, sweep.end, log="log" in sweep.tags)
        if isinstance(sweep, RangeSweep):  # its order means nothing here, so a shuffled one is the same
            _require_finite(sweep.start, sweep.stop, sweep.step)
            return _stepped(sweep.start, sweep.stop, sweep.step, log="log" in sweep.tags)
    except (ValueError, ArithmeticError) as error:
        raise InputError(f'cannot tune "{text}": {error}') from None
    choices = parse_override(text)
    return choice_of(choices.values) if choices.swept else None


def _require_finite(*numbers: Any) -> None:
    if not all(abs(number) <= _LARGEST for number in numbers):
        raise ValueError(f"its ends must be numbers between -{_LARGEST:g} and {_LARGEST:g}")


def _stepped(start: Any, stop: Any, step: Any, *, log: bool) -> BaseDistribution:
    if step < 0:  # as sort(..., reverse=true) makes it
        start, stop, step = start + step * math.floor(round((stop - start) / step, 9)), start, -step
    if (stop - start) / step > _LARGEST:
        raise ValueError(f"it has over {_LARGEST:g} steps. Use an interval")
    last = start + step * math.floor(round((stop - start) / step, 9))
    if all(isinstance(each, int) for each in (start, stop, step)):
        return IntDistribution(start, last, log=log, step=step)
    return FloatDistribution(float(start), float(f"{last:.12g}"), log=log, step=float(step))


def choice_of(values: Sequence[Any]) -> BaseDistribution:
    """A choice among some values. Optuna gets each as JSON, since it takes no lists."""
    return CategoricalDistribution(list(dict.fromkeys(json.dumps(value) for value in values)))


def size(space: Space) -> float:
    """The number of points in a space; infinity if it has an interval."""
    return math.prod(map(_size, space.values()))


def _size(values: Any) -> float:
    if isinstance(values, CategoricalDistribution):
        return len(values.choices)
    return round((values.high - values.low) / values.step) + 1 if values.step else math.inf


def drawn(space: Space, generator: np.random.Generator) -> dict[str, Any]:
    """A random point, as Optuna would write it."""
    return {name: _drawn(values, generator) for name, values in space.items()}


def _drawn(values: Any, generator: np.random.Generator) -> Any:
    if isinstance(values, CategoricalDistribution):
        return values.choices[generator.integers(len(values.choices))]
    if values.log:
        value = math.exp(generator.uniform(math.log(values.low), math.log(values.high)))
        return round(value) if values.step else value
    if values.step:
        return min(values.low + values.step * int(generator.integers(int(_size(values)))), values.high)
    return generator.uniform(values.low, values.high)


def settings_at(space: Space, point: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters' values at one of Optuna's points."""
    return {name: _value(values, point[name]) for name, values in space.items()}


def _value(values: Any, value: Any) -> Any:
    if isinstance(values, CategoricalDistribution):
        return json.loads(value)
    if isinstance(values, IntDistribution) or values.step or values.single():
        return value if isinstance(value, int) else float(f"{value:.12g}")
    scale = min(value, values.high - values.low) if values.log else values.high - values.low
    return min(max(round(value, _DIGITS - math.ceil(math.log10(scale))), values.low), values.high)


def contains(values: Any, value: Any) -> bool:
    """Whether a parameter can have this value, as Optuna writes it."""
    if isinstance(values, CategoricalDistribution):
        return value in values.choices
    if type(value) not in (int, float) or not values.low <= value <= values.high:
        return False
    return not values.step or abs(math.remainder((value - values.low) / values.step, 1)) < 1e-8


def point_of(space: Space, config: Mapping[str, Any]) -> dict[str, Any] | None:
    """The point of a config in a space; None if its values lie outside."""
    point = {}
    for name, values in space.items():
        value = value_in(config, name)
        if isinstance(values, CategoricalDistribution):
            point[name] = next((each for each in values.choices if json.loads(str(each)) == value), None)
        else:
            point[name] = value if contains(values, value) else None
    return None if None in point.values() else point


def value_in(config: Any, name: str) -> Any:
    """The value of a dotted key in a config; None if it has none."""
    for key in name.split("."):
        config = config.get(key) if isinstance(config, Mapping) else None
    return config


def applied(config: dict[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a config with some dotted keys set."""
    config = copy.deepcopy(config)
    for name, value in settings.items():
        *path, last = name.split(".")
        section = value_in(config, ".".join(path)) if path else config
        if not isinstance(section, dict):
            raise InputError(f"cannot tune algorithm.{name}: {'.'.join(path)} has no parameters of its own.")
        section[last] = value
    return config
