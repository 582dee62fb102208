import pytest
from hypothesis import given, settings

from algorithms.exact import Mtz, TwoPhase
from instances import InputError, load_instance
from tests.support.oracle import assert_same_front, assert_valid_front, graphs, optimum_within, true_front
from tests.support.running import run
from tests.support.shared import needs_shared, reference_front

both_solvers = pytest.mark.parametrize("solver", ["highs", "cbc"])


@both_solvers
@settings(max_examples=25)
@given(graph=graphs())
def test_mtz_proves_the_true_front(solver, graph):
    outcome = run(graph, Mtz(solver=solver))
    assert_valid_front(graph, outcome.front)
    assert_same_front(outcome.front, true_front(graph))
    assert outcome.status == "optimal" and all(point.proven for point in outcome.front)


@pytest.mark.parametrize(("solver", "phase_one"), [("highs", "flow"), ("cbc", "flow"), ("highs", "bfs")])
@settings(max_examples=12)
@given(graph=graphs())
def test_two_phase_proves_the_first_point(solver, phase_one, graph):
    outcome = run(graph, TwoPhase(solver=solver, phase_one=phase_one))
    assert_same_front(outcome.front, true_front(graph)[:1])
    assert outcome.status == "optimal"


@both_solvers
def test_two_phase_records_the_columns_of_table_1_and_prints_nothing(solver, capfd):
    outcome = run(load_instance("cycle-n7-m10-s3"), TwoPhase(solver=solver))
    (point,), details = outcome.front, outcome.details
    assert details.keys() == {f"phase{k}_{what}" for k in (1, 2) for what in ("relaxation", "seconds", "nodes")}
    assert 1 < details["phase1_relaxation"] <= point.diameter
    assert 0 < details["phase2_relaxation"] <= point.cost
    assert capfd.readouterr() == ("", "")


@needs_shared
def test_mtz_matches_the_reference_on_ten_vertices():
    outcome = run(load_instance("c_v10_a45_d5"), Mtz())
    assert_same_front(outcome.front, reference_front("c_v10_a45_d5"))
    assert outcome.status == "optimal"


@needs_shared
@both_solvers
@pytest.mark.parametrize("seconds", [0.3, 2])
def test_a_stopped_solve_claims_no_more_than_it_has_shown(solver, seconds):
    outcome = run(load_instance("c_v20_a190_d4"), Mtz(solver=solver), seconds=seconds)
    optimal = reference_front("c_v20_a190_d4")
    assert outcome.status == "ok" and outcome.front
    for diameter, lower in enumerate(outcome.lower_bounds):
        assert lower <= optimum_within(optimal, diameter)
    for point in outcome.front:
        assert point.lower_bound <= optimum_within(optimal, point.diameter) <= point.cost
        assert point.proven == (point.lower_bound == point.cost)


def test_a_graph_too_large_for_model_3_is_refused_with_the_way_out():
    with pytest.raises(InputError, match="phase_one=bfs"):
        run(load_instance("euclidean-n200-s1"), TwoPhase(), seconds=1000)
