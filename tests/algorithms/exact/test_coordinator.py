"""The coordinator of the branch-and-bound alone: the test plays the executor."""

import math
import random
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from algorithms import Budget
from algorithms.annealing.schedule import Schedule
from algorithms.coordination import node_store
from algorithms.coordination.annealing import Listener
from algorithms.coordination.coordinator import Coordinator, Pace, opening_moves
from algorithms.coordination.node_store import NodeStore
from algorithms.coordination.node_task import NodeResult, SearchResult
from algorithms.coordination.tasks import AnnealingTask, TaskResult, Workspace
from algorithms.exact import Exact
from algorithms.front import Front
from algorithms.scale import Scale
from harness.runs.clock import Clock
from harness.runs.recorder import Recorder
from instances import load_instance
from instances.problem import Problem
from tests.support.oracle import assert_same_front, graphs, optimum_within, true_front
from tests.support.proving import hasty, new_proof, on_workers, work
from tests.support.running import run

GRAPH = load_instance("euclidean-n20-s1")
BRIEF = Pace(task_seconds=1e-9, turn_seconds=1e-9, annealing_share=0.0, time_limit=None, ends_when_stuck=True)


class Executor:
    """Runs the tasks of a coordinator on so many workspaces, and counts steps in place of seconds."""

    def __init__(self, problem, workers=1, schedule=None, **options):
        self.bounds = []
        listener = Listener(bound=lambda diameter, lower: self.bounds.append((diameter, lower)))
        self.coordinator = Coordinator(problem, Front(problem), listener, NodeStore(), BRIEF, lanes=workers, **options)
        self.workspaces = [Workspace(problem, schedule, seed, proves=True, timed=False) for seed in range(workers)]

    def finish(self, task, worker=0):
        workspace = self.workspaces[worker]
        result = workspace.run(task, Budget(), Recorder(workspace.problem, Budget(), Clock()))
        self.coordinator.merge(task.number, result, workspace.elapsed)

    def run(self, seed=0):
        """Any task that is out may end next, on any worker."""
        out, rng = [], random.Random(seed)
        while True:
            while len(out) < len(self.workspaces) and (task := self.coordinator.next_task()):
                out.append(task)
            if not out:
                return self.coordinator
            self.finish(out.pop(rng.randrange(len(out))), rng.randrange(len(self.workspaces)))


def at_first_node(max_diameter=6):
    """An executor whose opening is over, and the task of its limit's root."""
    executor = Executor(Problem(GRAPH, max_diameter))
    while isinstance(task := executor.coordinator.next_task(), AnnealingTask):
        executor.finish(task)
    return executor, task


def split(coordinator, task, shares):
    """Answer a task with open nodes, whose lower bounds are these shares of the incumbent's cost, by path."""
    scale = task.scale or Scale.fit(GRAPH, coordinator.front.cost_at(task.max_diameter))
    target = scale.target(coordinator.front.cost_at(task.max_diameter))
    nodes = [NodeResult(path, share * target, state=b"state") for path, share in shares.items()]
    result = SearchResult(scale, [NodeResult(task.path, 0.0, is_split=True), *nodes])
    coordinator.merge(task.number, TaskResult(search=result), 0.01)
    return scale, target


def paths_handed_out(coordinator):
    return [task.path for task in iter(coordinator.next_task, None)]


@settings(max_examples=40)
@given(graph=graphs(5, 7), workers=st.integers(1, 4), seed=st.integers(0, 100))
def test_any_order_of_results_proves_the_true_front_and_no_bound_is_ever_wrong(graph, workers, seed):
    executor, optimal = Executor(Problem(graph), workers), true_front(graph)
    with hasty():
        coordinator = executor.run(seed)
    assert_same_front(coordinator.front.trees, optimal, 2e-9)
    assert coordinator.front.all_proven()
    for diameter, lower in executor.bounds:
        assert lower <= optimum_within(optimal, diameter) * (1 + 2e-9)


def test_the_node_with_the_least_bound_goes_first_and_each_goes_once():
    executor, root = at_first_node()
    split(executor.coordinator, root, {"0": 0.9, "10": 0.7, "11": 0.8})
    assert paths_handed_out(executor.coordinator) == ["10", "11", "0"]


def test_the_deepest_node_goes_first_when_memory_is_short():
    executor, root = at_first_node()
    with patch.object(node_store, "_MOST_BYTES", 1):
        split(executor.coordinator, root, {"0": 0.7, "10": 0.8, "110": 0.9})
    assert paths_handed_out(executor.coordinator) == ["110", "10", "0"]


def test_a_limit_s_bound_is_the_least_of_its_open_nodes_even_those_that_are_out():
    executor, root = at_first_node()
    coordinator = executor.coordinator
    scale, target = split(coordinator, root, {"0": 0.9, "1": 0.95})
    weaker, stronger = coordinator.next_task(), coordinator.next_task()
    split(coordinator, stronger, {"10": 0.99, "11": 1.5})
    assert coordinator.front.lower_at(6) == pytest.approx(scale.restore(0.9 * target))
    split(coordinator, weaker, {"00": 1.1, "01": 1.2})
    assert coordinator.front.lower_at(6) == pytest.approx(scale.restore(0.99 * target))
    assert paths_handed_out(coordinator) == ["10"] and not coordinator.front.is_proven(6)


def test_the_result_for_a_discarded_search_is_ignored():
    executor, root = at_first_node()
    split(executor.coordinator, root, {"0": 0.9, "1": 1.1})
    late = executor.coordinator.next_task()
    executor.coordinator.discard(6)
    split(executor.coordinator, late, {"00": 1.1, "01": 1.1})
    assert not executor.coordinator.front.is_proven(6) and paths_handed_out(executor.coordinator) == [""]


def test_a_failed_node_proves_nothing_and_the_run_ends():
    executor, root = at_first_node()
    executor.coordinator.merge(root.number, TaskResult(failed=True), 0.01)
    assert not executor.run().front.is_proven(6)
    assert executor.coordinator.spare_task() is None


def test_no_task_is_handed_out_after_the_time_limit():
    executor = Executor(Problem(GRAPH), seconds=1.0)
    first = executor.coordinator.next_task()
    result = executor.workspaces[0].run(first, Budget(), Recorder(Problem(GRAPH), Budget(), Clock()))
    executor.coordinator.merge(first.number, result, 1.0)
    assert executor.coordinator.unproven and executor.coordinator.next_task() is None


def test_two_workers_share_the_opening_instead_of_each_doing_it():
    graph = load_instance("euclidean-n60-s1")
    executor = Executor(Problem(graph, 10), workers=2, schedule=Schedule())
    with patch("algorithms.coordination.coordinator._LEAST_SHARED_MOVES", 0):
        turns = list(iter(executor.coordinator.next_task, None))
    assert [turn.lane for turn in turns] == [0, 1]
    assert math.fsum(turn.moves for turn in turns) == pytest.approx(opening_moves(graph))


@pytest.mark.parametrize("workers", [1, 2])
def test_the_root_of_a_single_limit_begins_during_the_opening_only_if_another_worker_can_go_on_with_that(workers):
    graph = load_instance("euclidean-n150-s1")
    executor = Executor(Problem(graph, 10), workers, schedule=Schedule())
    while isinstance(task := executor.coordinator.next_task(), AnnealingTask):
        executor.finish(task)
    assert task.path == "" and (executor.coordinator.effort.moves < opening_moves(graph)) == (workers == 2)
    assert isinstance(executor.coordinator.next_task(), AnnealingTask) == (workers == 2)


def test_a_limit_below_the_least_diameter_gets_no_node():
    executor = Executor(Problem(GRAPH, 1))
    assert not executor.run().searches and (1, math.inf) in executor.bounds


@pytest.mark.parametrize("way", ["exact", "exact --workers", "prove"])
def test_every_way_to_prove_gets_its_nodes_from_the_coordinator(way, tmp_path):
    paths, node_task = [], Coordinator._node_task

    def recorded(self, max_diameter, path):
        paths.append((max_diameter, path))
        return node_task(self, max_diameter, path)

    with patch.object(Coordinator, "_node_task", recorded):
        outcome = {
            "exact": lambda: run(GRAPH, Exact(), limit=6),
            "exact --workers": lambda: on_workers(GRAPH, 6),
            "prove": lambda: work(new_proof(GRAPH, tmp_path, 6)).outcome(),
        }[way]()
    assert outcome.status == "optimal" and paths[0] == (6, "")
