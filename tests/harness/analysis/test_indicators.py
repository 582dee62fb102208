import moocore
import numpy as np
import pandas as pd
import pytest
from pymoo.indicators.gd import GD
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus

from algorithms.kernels.trees import score
from harness.analysis.attainment import attainment_difference, attainment_surface
from harness.analysis.fronts import Fronts, non_dominated
from harness.analysis.indicators import INDICATORS, measure
from harness.analysis.reference import reference_front
from instances import load_instance
from instances.best_known import read_best_known
from instances.problem import Problem
from tests.support.shared import needs_shared, reference_rows
from tests.support.shared import reference_front as proven_front

REAL = Problem(load_instance("euclidean-n5-s1")).tolerance


def packed(*fronts):
    rows = pd.DataFrame(
        [(run, *point) for run, front in enumerate(fronts) for point in front], columns=["run_id", "hops", "cost"]
    )
    return Fronts.of_runs(pd.Series(range(len(fronts))), rows)


def random_front(generator):
    return non_dominated(np.column_stack([generator.integers(2, 15, 9), generator.uniform(10, 30, 9)]))


def test_indicators_worked_by_hand():
    best = [(2, 30), (4, 15), (6, 10)]  # scaled: (0, 1), (0.5, 0.25), (1, 0)
    reference = reference_front("unknown", np.array(best, float), REAL, proven=False)
    found, perfect, empty = measure(packed([(4, 20), (6, 10)], best, []), reference, list(INDICATORS))
    assert dict(zip(INDICATORS, found, strict=True)) == pytest.approx(
        {
            "hypervolume": 0.5 * 0.6 + 0.1 * 1.1,
            "igd_plus": (0.5 + 0.25 + 0) / 3,
            "epsilon": 0.5,
            "gd": (0.25 + 0) / 2,
            "spread": 0.5,  # one end is missed by as much as the only step is long
            "gap": (100 / 3 + 0) / 2,
            "reached": 2 / 3,
            "optimal": 1 / 3,
        }
    )
    assert perfect[[1, 2, 3, 5, 6, 7]].tolist() == [0, 0, 0, 0, 1, 1]
    assert empty.tolist() == [0, np.inf, np.inf, np.inf, np.inf, np.inf, 0, 0]


@pytest.mark.parametrize("seed", range(5))
def test_indicators_agree_with_pymoo(seed):
    fronts = [random_front(np.random.default_rng([seed, run])) for run in range(6)]
    reference = reference_front("unknown", np.concatenate(fronts), REAL, proven=False)
    best = reference.scaled(reference.points)
    peers = HV(ref_point=np.array([1.1, 1.1])), IGDPlus(best), GD(best)
    expected = [[peer(reference.scaled(front)) for peer in peers] for front in fronts]
    np.testing.assert_allclose(
        measure(packed(*fronts), reference, ["hypervolume", "igd_plus", "gd"]), expected, atol=1e-11
    )


def test_attainment_surfaces_agree_with_moocore():
    fronts, diameters = packed(*(random_front(np.random.default_rng(run)) for run in range(7))), np.arange(2, 15)
    expected = moocore.eaf(fronts.points, fronts.owner + 1, percentiles=[25, 50, 100])
    for percent in (25, 50, 100):
        surface = non_dominated(
            np.column_stack([diameters, attainment_surface(fronts.costs_within(diameters), percent)])
        )
        assert sorted(expected[expected[:, 2] == percent, :2].tolist()) == surface.tolist()


def test_attainment_differences_hold_for_unequal_numbers_of_runs():
    cells = attainment_difference(np.array([[1.0], [3.0]]), np.array([[2.0], [2.0], [2.0], [np.inf]]))
    assert cells.tolist() == [[0, 1, 2, 0.5], [0, 2, 3, -0.25], [0, 3, np.inf, 0.25]]


@needs_shared
def test_the_best_known_values_are_real_trees_and_match_the_proven_fronts():
    known = read_best_known(trees=True)
    for name, rows in known.groupby("instance"):
        graph = load_instance(name)
        assert set(rows["graph_hash"]) == {graph.content_hash}
        assert [score(graph, parent)[:2] for parent in rows["parent"]] == list(
            zip(rows["diameter"], rows["cost"], strict=True)
        )
    for name in {row["instance"] for row in reference_rows("optimal-fronts.csv")}:
        reference = reference_front(load_instance(name).content_hash, np.empty((0, 2)), REAL, proven=False)
        assert reference.kind == "proven"
        np.testing.assert_allclose(reference.points, proven_front(name), atol=1e-6)


def test_a_tree_that_beats_a_best_known_value_is_a_record():
    first = read_best_known().iloc[0]
    reference = reference_front(
        first["graph_hash"], np.array([[first["diameter"], first["cost"] - 1]]), REAL, proven=False
    )
    assert reference.kind == "best known"
    assert reference.records.tolist() == [[first["diameter"], first["cost"] - 1, first["cost"]]]
