import os
import subprocess
import sys

import pytest
from hypothesis import given, settings

from algorithms.exact import Flow, Mtz, TwoPhase
from instances import InputError, load_instance
from instances.building import from_edges
from tests.support.effort import THOROUGH
from tests.support.oracle import assert_same_front, assert_valid_front, graphs, optimum_within, true_front
from tests.support.reference_fronts import FRONTS
from tests.support.running import run

both_solvers = pytest.mark.parametrize("solver", ["highs", "cbc"])


@both_solvers
@settings(max_examples=25 if THOROUGH else 12)
@given(graph=graphs())
def test_mtz_proves_the_true_front(solver, graph):
    outcome = run(graph, Mtz(solver=solver))
    assert_valid_front(graph, outcome.front)
    assert_same_front(outcome.front, true_front(graph))
    assert outcome.status == "optimal" and all(point.proven for point in outcome.front)


@settings(max_examples=10)
@given(graph=graphs(largest=6))
def test_model_3_with_its_cost_objective_proves_the_true_front(graph):
    whole, first = run(graph, Flow()), run(graph, TwoPhase(phase_one="bfs", phase_two="flow"))
    assert_same_front(whole.front, true_front(graph))
    assert_same_front(first.front, true_front(graph)[:1])
    assert whole.status == "optimal" and first.front[0].proven


@pytest.mark.parametrize(("solver", "phase_one"), [("highs", "flow"), ("cbc", "flow"), ("highs", "bfs")])
@settings(max_examples=12 if THOROUGH else 6)
@given(graph=graphs() if THOROUGH else graphs(largest=6))
def test_two_phase_proves_the_first_point(solver, phase_one, graph):
    outcome = run(graph, TwoPhase(solver=solver, phase_one=phase_one))
    assert_same_front(outcome.front, true_front(graph)[:1])
    assert outcome.status == "ok" and outcome.front[0].proven


@both_solvers
def test_two_phase_records_the_columns_of_table_1_and_prints_nothing(solver, capfd):
    outcome = run(load_instance("cycle-n7-m10-s3"), TwoPhase(solver=solver))
    (point,), details = outcome.front, outcome.details
    assert details.pop("restricted_to") == point.diameter
    assert details.keys() == {f"phase{k}_{what}" for k in (1, 2) for what in ("relaxation", "seconds", "nodes")}
    assert 1 < details["phase1_relaxation"] <= point.diameter
    assert 0 < details["phase2_relaxation"] <= point.cost
    assert capfd.readouterr() == ("", "")


def test_mtz_matches_the_reference_on_ten_vertices():
    outcome = run(load_instance("random-n10-s1"), Mtz())
    assert_same_front(outcome.front, FRONTS["random-n10-s1"])
    assert outcome.status == "optimal"


@both_solvers
@pytest.mark.parametrize("seconds", [0.3, 2])
def test_a_stopped_solve_claims_no_more_than_it_has_shown(solver, seconds):
    outcome = run(load_instance("euclidean-n20-s1"), Mtz(solver=solver), seconds=seconds)
    optimal = FRONTS["euclidean-n20-s1"]
    assert outcome.status == "ok" and outcome.front
    for diameter, lower in enumerate(outcome.lower_bounds):
        assert lower <= optimum_within(optimal, diameter)
    for point in outcome.front:
        assert point.lower_bound <= optimum_within(optimal, point.diameter) <= point.cost
        assert point.proven == (point.lower_bound >= point.cost * (1 - 1e-9))


def test_a_graph_too_large_for_model_3_is_refused_with_the_way_out():
    with pytest.raises(InputError, match="phase_one=bfs"):
        run(load_instance("euclidean-n200-s1"), TwoPhase(), seconds=1000)


@both_solvers
def test_costs_that_nearly_tie_are_told_apart(solver):
    ends = [(0, 1), (0, 2), (0, 4), (0, 5), (1, 2), (1, 3), (1, 5), (2, 3), (2, 4), (3, 4), (3, 5), (4, 5)]
    costs = [
        0.10000000204848047,
        0.3000000061454415,
        0.3000000038409009,
        0.10000000051212013,
        0.30000000000000004,
        0.20000000153636038,
        0.10000000179242041,
        0.10000000102424023,
        0.1,
        0.20000000051212014,
        0.3000000015363604,
        0.20000000358484082,
    ]
    graph = from_edges(6, ends, costs)
    outcome = run(graph, Mtz(solver=solver))
    assert_same_front(outcome.front, true_front(graph))
    assert outcome.status == "optimal"


def test_an_installed_highspy_is_not_taken_for_highsbox(tmp_path):
    (tmp_path / "highspy").mkdir()
    (tmp_path / "highspy/_core.py").write_text("")
    script = "from algorithms.exact import Mtz; Mtz(); import mip.highs; print(mip.highs.libfile)"
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    assert "highsbox" in subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)


def test_a_highs_model_can_be_freed_while_cffi_holds_its_lock():
    script = (
        "from algorithms.mip_models.solver import new_model; model = new_model('highs'); import mip.highs\n"
        "with mip.highs.ffi._lock: model.solver.__del__(); model.solver._model = None"
    )
    assert subprocess.run([sys.executable, "-c", script], timeout=120).returncode == 0
