"""Which proofs the keys of `treefront prove` ask for."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from algorithms.parameters import require_positive
from harness.checker.network import MOST_VERTICES
from harness.config.composer import Composer
from harness.config.graphs import load_graphs
from harness.config.keys import SETTING_KEYS, default_values
from harness.config.multirun import expand_multirun
from harness.config.overrides import parse_override
from harness.config.settings import Settings
from harness.runs.provenance import source_hash
from harness.runs.variant import Variant, identity_of
from harness.study.proofs import PROVER
from harness.terminal import say
from instances.errors import InputError, suggestion
from instances.problem import Problem
from instances.rules.options import RULE_NAMES

KEYS = ("instance", "diameter", "hops", *RULE_NAMES, "time_limit", "experiment", *SETTING_KEYS)


class WantedProof(NamedTuple):
    """A problem that a command asks to have proven."""

    problem: Problem

    def record(self) -> dict[str, Any]:
        """Its entry in the study's record of the command."""
        return {"prove": self.problem.graph.name, self.problem.graph.objective: self.problem.max_diameter}

    def variant(self) -> Variant:
        """The variant of its run. The time limit is no part of it, so that any later command resumes the same run."""
        limit = self.problem.max_diameter
        params = json.dumps({"_target_": PROVER, "diameter": limit})
        return Variant(
            name="prove",
            target=PROVER,
            params=params,
            identity=identity_of("prove", params),
            label="prove" if limit is None or self.problem.graph.root is not None else f"prove(diameter={limit})",
            plugin=None,
            seeded=False,
            code=source_hash(
                "algorithms", "harness/runs", "harness/pool", "harness/workflows/prove", "harness/checker"
            ),
        )


class ProofRequest(NamedTuple):
    """The proofs that a command asks for in one study."""

    settings: Settings
    wanted: list[WantedProof]
    seconds: float | None  # for each proof


def read_requests(composer: Composer, arguments: Sequence[str], values: Mapping[str, list[Any]]) -> list[ProofRequest]:
    """A request for each study that the keys name. The keys mean what they do in a sweep of `exact`."""
    typed = [parse_override(argument, composer.loader) for argument in arguments]
    given = {each.key: each.values for each in typed} | dict(values)
    for key in given.keys() - {*KEYS, *(key for key in default_values() if key.startswith("read."))}:
        if not any(each.key == key and each.element.startswith("+") for each in typed):
            raise InputError(f'prove has no key "{key}".{suggestion(key, KEYS)} It has: {", ".join(KEYS)}, read.NAME.')
    if len(limits := given.get("time_limit", [None])) != 1:
        raise InputError("time_limit takes one value. Repeat the command to give the proofs more.")
    require_positive("time_limit", limits[0], optional=True)
    if "experiment" in given:
        say("note: of an experiment, prove takes the instances with their limits, and the settings, but no budget.")
    rest = [argument for argument, each in zip(arguments, typed, strict=True) if each.key != "time_limit"]
    added = {key: each for key, each in values.items() if key != "time_limit"}
    added.update(algorithm=["exact"], front=[None])
    requests = []
    for settings, jobs in expand_multirun(composer, rest, added):
        loaded = zip(jobs, load_graphs(jobs), strict=True)
        wanted = [
            WantedProof(Problem(graph, job.variant.with_limit(limit).max_diameter))
            for job, graphs in loaded
            for graph, _, own_limits in graphs
            for limit in own_limits
        ]
        for graph in (each.problem.graph for each in wanted):
            if graph.n > MOST_VERTICES:
                raise InputError(
                    f"{graph.name} has {graph.n:,} vertices, and a certificate holds at most {MOST_VERTICES:,}. "
                    "treefront solve finds trees for it."
                )
        requests.append(ProofRequest(settings, wanted, limits[0]))
    return requests
