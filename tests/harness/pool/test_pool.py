"""The pool on a simulated cluster, whose nodes and runs are known to be good or bad."""

import pickle
import random
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from harness.config.composer import hydra_session
from harness.config.multirun import expand_multirun
from harness.config.problems import load_problems
from harness.config.settings import Settings
from harness.pool.cluster.events import Answer, Call, ClusterNode, Lost, NodeList, StartActor, StopActor
from harness.pool.node_health import Failure, NodeHealth
from harness.pool.pool import Pool
from harness.pool.worker.messages import RunnerSetup
from harness.runs.outcome import Outcome
from harness.runs.provenance import release
from harness.runs.result import Provenance, Result, answer_of
from harness.runs.run import received_run
from harness.runs.status import Status
from harness.study.contents import Contents
from harness.workflows.sweep.backlog import Backlog
from harness.workflows.sweep.plan import make_plan


@cache
def small_plan():
    with hydra_session() as composer:
        ((_, jobs),) = expand_multirun(composer, ["algorithm=nsga2,rgh", "seed=range(40)", "instance=random-n6-s1"])
    return make_plan(jobs, load_problems(jobs), Contents(), rerun=False)


class SimulatedLink:
    """`behave(node, run)` is "ok", "lost" or an error. Failures come at once, and successes after a while."""

    is_local, head, silent_seconds = False, "head:1", 0.0

    def __init__(self, cpus, behave, seed):
        self._cpus, self._behave, self._random = cpus, behave, random.Random(seed)
        self._placed, self._calls, self.attempts, self.most_busy = {}, {}, Counter(), 0

    def send(self, command):
        if isinstance(command, StartActor):
            self._placed[command.actor] = None
        elif isinstance(command, StopActor):
            del self._placed[command.actor]
            self._calls.pop(command.actor, None)
        elif isinstance(command, Call):
            self._calls[command.actor] = command

    def flush(self):
        self.most_busy = max(self.most_busy, sum(call.method == "run" for call in self._calls.values()))

    def events(self, timeout):
        events = [NodeList({node: ClusterNode(node, cpus) for node, cpus in self._cpus.items()})]
        for actor, call in list(self._calls.items()):
            if not self._placed[actor] and (free := list(Counter(self._cpus) - Counter(self._placed.values()))):
                self._placed[actor] = self._random.choice(free)
            if (node := self._placed[actor]) and (event := self._answer(actor, node, call)):
                del self._calls[actor]
                events.append(event)
        return events

    def _answer(self, actor, node, call):
        if call.method != "run":
            return Answer(actor, (release(), node) if call.method == "identify" else node)
        runs = [received_run(order.run, small_plan().graphs[0]) for order in pickle.loads(call.arguments[0])]
        fates = [self._behave(node, run) for run in runs]
        if "ok" in fates and self._random.random() < 0.8:
            return None
        self.attempts.update((node, run.variant.name) for run in runs)
        if "lost" in fates:
            return Lost(actor, "it died", "died")
        outcomes = [
            Outcome(status=Status.OK) if fate == "ok" else Outcome(status=Status.ERROR, error=fate, wall_seconds=0.0)
            for fate in fates
        ]
        return Answer(actor, [answer_of(outcome, Provenance(host=node)) for outcome in outcomes])


def sweep(link, most_workers=None):
    plan = small_plan()
    pool, results = Pool(link, Backlog(plan, [], Settings(study=Path())), RunnerSetup(None, ".", {}), most_workers), []
    for _ in range(5000):
        results += pool.poll(0)
        if not pool.unfinished:
            assert sorted(result.run.id.encode() for result in results) == sorted(plan.ids)
            assert link.most_busy <= (most_workers or 80)
            return results
    raise AssertionError(f"the sweep is stuck: {pool.pool_status()}")


@settings(max_examples=100, phases=[Phase.generate])
@given(
    cpus=st.lists(st.integers(1, 4), min_size=2, max_size=5),
    fault=st.sampled_from(["no library", "lost"]),
    buggy=st.sets(st.integers(0, 39), max_size=6),
    most_workers=st.sampled_from([None, 1, 3]),
    seed=st.integers(0, 10**6),
)
def test_a_run_is_stored_as_failed_only_if_it_fails_on_a_sound_node(cpus, fault, buggy, most_workers, seed):
    nodes = {f"node{k}": count for k, count in enumerate(cpus)}
    bad = random.Random(seed).sample(sorted(nodes), 1 + seed % (len(nodes) - 1))

    def behave(node, run):
        return fault if node in bad and run.variant.name == "rgh" else "a bug" if run.seed in buggy else "ok"

    results = sweep(SimulatedLink(nodes, behave, seed), most_workers)
    assert {(result.run.seed, result.outcome.status) for result in results} == {
        (each, "error" if each in buggy else "ok") for each in range(40)
    }


def test_a_bad_node_gets_few_runs_of_that_algorithm_and_goes_on_with_the_other(capsys):
    link = SimulatedLink(
        {"a": 2, "b": 2}, lambda node, run: "no" if (node, run.variant.name) == ("b", "rgh") else "ok", 1
    )
    sweep(link)
    # Its first batches hold runs of both algorithms.
    assert link.attempts["b", "rgh"] <= 10 and link.attempts["b", "nsga2"] > 20
    assert capsys.readouterr().err.count("b is set aside for rgh") == 1


def test_an_algorithm_that_fails_everywhere_is_not_tried_on_every_node_for_every_run():
    link = SimulatedLink({f"node{k}": 1 for k in range(10)}, lambda node, run: "a bug", 1)
    assert {result.outcome.error for result in sweep(link)} == {"a bug"}
    assert link.attempts.total() < 2 * 80


@pytest.mark.parametrize("cpus", [{"a": 2}, {"a": 1, "b": 1}])
def test_a_run_that_kills_its_actors_fails_alone(cpus):
    results = sweep(SimulatedLink(cpus, lambda node, run: "lost" if run.seed == 7 else "ok", 1))
    assert [result.run.seed for result in results if result.outcome.status != "ok"] == [7, 7]


def test_the_backlog_keeps_the_plan_s_order_and_what_was_passed_over():
    plan = small_plan()
    backlog, expected = Backlog(plan, [], Settings(study=Path())), [plan.missing_run(place) for place in range(80)]
    assert backlog.take(5, lambda name: True) == expected[:5]
    assert backlog.take(80, lambda name: name == "rgh") == [run for run in expected[5:] if run.variant.name == "rgh"]
    backlog.put_back(expected[:1])
    assert backlog.take(80, lambda name: True) == expected[:1] + [r for r in expected[5:] if r.variant.name != "rgh"]
    assert len(backlog) == 0


def test_a_node_that_was_set_aside_gets_another_chance_and_a_second_opinion_is_not_awaited_for_ever():
    now, runs = [0.0], [run for run in map(small_plan().missing_run, range(80)) if run.variant.name == "rgh"]
    health = NodeHealth(clock=lambda: now[0])
    health.see({"a": ClusterNode("a", 1), "b": ClusterNode("b", 1)})

    def fail(node, run):
        return health.failed(Failure(node, Result(run, Outcome(status=Status.ERROR, error="no"), Provenance()), False))

    assert fail("b", runs[0]) is None and health.second_attempt("a") == runs[0]
    health.succeeded("a", runs[0])
    assert not health.accepts("b", "rgh") and health.set_aside() == ["b for rgh"]
    now[0] = 301
    assert health.accepts("b", "rgh") and fail("b", runs[1]) is None and health.overdue({"b"}) == []
    now[0] = 362
    assert [result.run for result in health.overdue({"b"})] == [runs[1]]
