"""Which proofs the keys of `treefront prove` ask for."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from harness.checker.network import MOST_VERTICES
from harness.config.composer import Composer
from harness.config.jobs import Job
from harness.config.keys import SETTING_KEYS, default_values
from harness.config.multirun import expand_multirun
from harness.config.overrides import parse_override
from harness.config.problems import load_problems
from harness.config.settings import Settings
from harness.runs.provenance import source_hash
from harness.runs.variant import PROVER, Variant, version_of
from harness.terminal import say
from instances.errors import InputError, suggestion
from instances.parameters import require_positive
from instances.problem import Problem
from instances.rules.options import RULE_NAMES

KEYS = ("instance", "diameter", "hops", *RULE_NAMES, "time_limit", "experiment", *SETTING_KEYS)


class ProofRequest(NamedTuple):
    """The proofs that a command asks for in one study."""

    settings: Settings
    jobs: list[Job]
    problems: list[Problem]
    seconds: float | None  # for each proof


def prover() -> Variant:
    """What makes the runs of `prove`. They have no budget, so that any later command resumes the same run."""
    code = source_hash("algorithms", "harness/runs", "harness/pool", "harness/workflows/prove", "harness/checker")
    version = version_of("prove", PROVER)
    return Variant(
        name="prove",
        label="prove",
        target=PROVER,
        version=version,
        code=code,
        seeded=False,
        obeys_rules=True,
        obeys_side_limits=True,
    )


def read_requests(composer: Composer, arguments: Sequence[str], values: Mapping[str, list[Any]]) -> list[ProofRequest]:
    """A request for each study that the keys name. The keys mean what they do in a sweep."""
    typed = [parse_override(argument, composer.loader) for argument in arguments]
    given = {each.key: each.values for each in typed} | dict(values)
    for key in given.keys() - {*KEYS, *(key for key in default_values() if key.startswith("read."))}:
        if not any(each.key == key and each.element.startswith("+") for each in typed):
            raise InputError(f'prove has no key "{key}".{suggestion(key, KEYS)} It has: {", ".join(KEYS)}, read.NAME.')
    limits = given.get("time_limit", [None])
    if len(limits) != 1:
        raise InputError("time_limit takes one value. Repeat the command to give the proofs more.")
    require_positive("time_limit", limits[0], optional=True)
    if "experiment" in given:
        say("note: of an experiment, prove takes the instances with their limits, and the settings, but no budget.")
    rest = [argument for argument, each in zip(arguments, typed, strict=True) if each.key != "time_limit"]
    added = {key: each for key, each in values.items() if key != "time_limit"}
    requests = []
    for settings, jobs in expand_multirun(composer, rest, added, variant=prover()):
        problems = list(dict.fromkeys(problem for cases in load_problems(jobs) for problem, _ in cases))
        for graph in (problem.graph for problem in problems):
            uncovered = [name for name in graph.rules.side_limits.given if name != "max_degree"]
            if uncovered:
                raise InputError(
                    f"a certificate cannot cover {uncovered[0]}. For a proof without one, sweep with algorithm=exact."
                )
            if graph.n > MOST_VERTICES:
                raise InputError(
                    f"{graph.name} has {graph.n:,} vertices, and a certificate holds at most {MOST_VERTICES:,}. "
                    "treefront solve finds trees for it."
                )
        requests.append(ProofRequest(settings, jobs, problems, limits[0]))
    return requests
