"""Which proofs the keys of `treefront prove` ask for."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from algorithms.parameters import require_positive
from harness.checker.network import MOST_VERTICES
from harness.config.composer import Composer
from harness.config.keys import SETTING_KEYS, default_values
from harness.config.multirun import expand_multirun
from harness.config.overrides import parse_override
from harness.config.settings import Settings
from harness.planning.plan import load_graphs
from harness.runs.provenance import source_hash
from harness.runs.variant import Variant, identity_of
from harness.study.proofs import PROVER
from harness.terminal import say
from instances import Graph, InputError
from instances.errors import suggestion

KEYS = ("instance", "diameter", "time_limit", "experiment", *SETTING_KEYS)


class Wanted(NamedTuple):
    graph: Graph
    diameter: int | None

    def record(self) -> dict[str, Any]:
        return {"prove": self.graph.name, "diameter": self.diameter}

    def variant(self) -> Variant:
        """The time limit is no part of it, so that any later command goes on with the same run."""
        params = json.dumps({"_target_": PROVER, "diameter": self.diameter})
        return Variant(
            name="prove",
            target=PROVER,
            params=params,
            identity=identity_of("prove", params),
            label="prove" if self.diameter is None else f"prove(diameter={self.diameter})",
            plugin=None,
            seeded=False,
            code=source_hash("algorithms", "harness/runs", "harness/joint", "harness/proving", "harness/checker"),
        )


class Request(NamedTuple):
    settings: Settings
    wanted: list[Wanted]
    seconds: float | None  # for each proof


def read_requests(composer: Composer, arguments: Sequence[str], values: Mapping[str, list[Any]]) -> list[Request]:
    """One for each study. They are composed as a sweep of `exact`, so that the keys mean the same."""
    typed = [parse_override(argument, composer.loader) for argument in arguments]
    given = {each.key: each.values for each in typed} | dict(values)
    for key in given.keys() - {*KEYS, *(key for key in default_values() if key.startswith("read."))}:
        if not any(each.key == key and each.element.startswith("+") for each in typed):
            raise InputError(f'prove has no key "{key}".{suggestion(key, KEYS)} It has: {", ".join(KEYS)}, read.NAME.')
    if len(limits := given.get("time_limit", [None])) != 1:
        raise InputError("time_limit takes one value. Repeat the command to give the proofs more.")
    require_positive("time_limit", limits[0], optional=True)
    if "experiment" in given:
        say("note: of an experiment, prove takes the instances, the study and the other settings, but no budget.")
    own = ("diameter", "time_limit")
    rest = [argument for argument, each in zip(arguments, typed, strict=True) if each.key not in own]
    added = {key: each for key, each in values.items() if key not in own}
    added.update(algorithm=["exact"], front=[None])
    added |= {"algorithm.diameter": given["diameter"]} if "diameter" in given else {}
    requests = []
    for settings, jobs in expand_multirun(composer, rest, added):
        loaded = zip(jobs, load_graphs(jobs), strict=True)
        wanted = [Wanted(graph, job.variant.config()["diameter"]) for job, graphs in loaded for graph, _ in graphs]
        for graph in (each.graph for each in wanted if each.graph.n > MOST_VERTICES):
            raise InputError(
                f"{graph.name} has {graph.n:,} vertices, and a certificate holds at most {MOST_VERTICES:,}. "
                "treefront solve finds trees for it."
            )
        requests.append(Request(settings, wanted, limits[0]))
    return requests
