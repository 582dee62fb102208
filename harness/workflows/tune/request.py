"""What the keys of `treefront tune` ask for."""

import io
from collections.abc import Mapping, Sequence
from contextlib import redirect_stderr
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from harness.config.composer import Composer
from harness.config.entries import AlgorithmEntry
from harness.config.jobs import Job
from harness.config.multirun import Sweep, expand_multirun, sweeper_params
from harness.config.overrides import parse_override
from harness.config.ray_job import lasting
from harness.config.settings import Settings
from harness.runs.variant import Variant
from harness.runs.variant_maker import VariantMaker
from harness.terminal import say
from harness.workflows.tune.space import Space, applied, choice_of, distribution_of, drawn, settings_at
from instances.errors import InputError, suggestion
from instances.parameters import require_count

_OWN_KEYS = {"tune.runs": 500, "tune.output": None, "tune.holdout": None, "tune.seed": 0}
_PARAMETER = "algorithm."
_DRAWS = 300


@dataclass(frozen=True, kw_only=True)
class TuningRequest:
    """What a command asks to have tuned."""

    settings: Settings
    job: Job  # its variant has the defaults
    maker: VariantMaker
    space: Space
    runs: int
    output: Path | None
    holdout: float | None
    seed: int

    def variant(self, settings: Mapping[str, Any]) -> Variant:
        """The algorithm with some settings of the tuned parameters."""
        return self.maker.make(applied(self.job.variant.given_config(), settings))


def read_request(composer: Composer, arguments: Sequence[str], values: Mapping[str, list[Any]]) -> TuningRequest:
    """The request that some keys make.

    All but the space and `tune.*` is composed as a sweep, so that the keys mean the same.
    """
    presets = _preset_space(composer, arguments, values)
    own, fixed, space = _divided(arguments, values, dict(presets))
    others = {key: each for key, each in values.items() if key not in own and _name(key) not in space}

    def composed(settings: Mapping[str, Any]) -> Sweep:
        given = others | {_PARAMETER + name: [value] for name, value in settings.items()}
        sweeps = expand_multirun(composer, fixed, given, presets_left_out=[_PARAMETER + name for name in presets])
        if len(sweeps) > 1 or len(sweeps[0].jobs) > 1:
            raise InputError(
                "tune takes one algorithm and one study. Only parameters, instances, seeds and budgets may vary, and "
                "a parameter must not depend on the others."
            )
        return sweeps[0]

    settings, (job,) = composed({})
    if not space:
        names = [name for name in job.variant.config() if name not in ("_target_", "diameter", "front")]
        raise InputError(
            "nothing to tune. Give parameters their ranges, as in algorithm.NAME='interval(0,1)', 'range(20,200)' or "
            f"a,b,c. {job.variant.name} has: {', '.join(names) or 'none'}."
        )
    (given,) = values.get("algorithm", [None])
    entry = AlgorithmEntry(given.algorithm if isinstance(given, AlgorithmEntry) else job.variant.name)
    if job.variant.is_named:
        say("warning: a label has no effect in a tuning, whose candidates are labelled by their parameters.")
    request = TuningRequest(
        settings=settings,
        job=job,
        maker=entry.maker(composer, job.variant.plugin),
        space=space,
        **_checked(_OWN_KEYS | own),
    )
    sample = _valid_settings(request)
    with redirect_stderr(io.StringIO()):  # its warnings have been said
        (other,) = composed(sample).jobs
    if (other.variant.config(), other.grid) != (request.variant(sample).config(), job.grid):
        raise InputError("another key is worked out from a tuned parameter. Give that key a value of its own.")
    return request


def _name(key: str) -> str | None:
    return key.removeprefix(_PARAMETER) if key.startswith(_PARAMETER) else None


def _preset_space(composer: Composer, arguments: Sequence[str], values: Mapping[str, list[Any]]) -> Space:
    """From the `hydra.sweeper.params` of the chosen files."""
    texts = {key: each[0] for key, each in values.items() if len(each) == 1 and isinstance(each[0], str)}
    given = [*arguments, *(f"{key}={text}" for key, text in texts.items())]
    files = [each.lstrip("+") for each in given if each.lstrip("+").startswith(("experiment=", "algorithm="))]
    params = sweeper_params(composer.compose([each for each in files if not parse_override(each).swept], partly=True))
    return _divided([f"{key}={value}" for key, value in params.items()], {}, {})[2]


def _divided(
    arguments: Sequence[str], values: Mapping[str, list[Any]], space: Space
) -> tuple[dict[str, Any], list[str], Space]:
    """The values of `tune.*`, the other overrides, and the `space` as they leave it."""
    own, rest = {key: each for key, each in values.items() if key.startswith("tune.")}, []
    for argument in arguments:
        key, _, text = argument.lstrip("+").partition("=")
        if key.startswith("tune."):
            own[key] = [text.strip("'\"")] if key == "tune.output" else parse_override(argument).values
        elif (name := _name(key)) and (distribution := distribution_of(argument)):
            space[name] = distribution
        else:
            space.pop(_name(key) or "", None)
            rest.append(argument)
    for key, each in values.items():
        name = _name(key)
        if name and len(each) > 1:
            space[name] = choice_of(each)
        elif name:
            space.pop(name, None)
    for key, each in own.items():
        if key not in _OWN_KEYS:
            raise InputError(f'unknown key "{key}".{suggestion(key, _OWN_KEYS)} There are: {", ".join(_OWN_KEYS)}.')
        if len(each) != 1:
            raise InputError(f"{key} takes one value.")
    for name in ("diameter", "_target_"):
        if name in space:
            raise InputError(f"algorithm.{name} cannot be tuned: it says what is asked for. Give it one value.")
    return {key: each[0] for key, each in own.items()}, rest, dict(sorted(space.items()))


def _checked(own: dict[str, Any]) -> dict[str, Any]:
    require_count("tune.runs", own["tune.runs"])
    require_count("tune.seed", own["tune.seed"], least=0)
    holdout = own["tune.holdout"]
    if not (isinstance(holdout, float) and 0 <= holdout < 1):
        require_count("tune.holdout, unless it is a share below 1,", holdout, least=0, optional=True)
    output = own["tune.output"]
    if output is not None:
        own["tune.output"] = output = lasting(Path(output).expanduser())
        if output.suffix != ".yaml":
            raise InputError(f"tune.output must end in .yaml, as in conf/algorithm/mine.yaml; got {output}")
    return {key.removeprefix("tune."): value for key, value in own.items()}


def _valid_settings(request: TuningRequest) -> dict[str, Any]:
    """Any that the algorithm takes. It may refuse some combinations, but not all."""
    generator = np.random.default_rng(0)
    for left in reversed(range(_DRAWS)):
        try:
            settings = settings_at(request.space, drawn(request.space, generator))
            request.variant(settings)
        except InputError as error:
            if not left:
                hint = " For whole numbers write range(A,B) or int(interval(A,B))." if "whole" in str(error) else ""
                raise InputError(f"{error}{hint}") from None
        else:
            break
    return settings
