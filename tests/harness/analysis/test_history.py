"""`over_time` against runs that were really stopped."""

import numpy as np
import pytest

import harness
from tests.support.studies import result_of, write_study

GRAPH, NAMES = "euclidean-n20-s1", ["hypervolume", "gap", "Q", "H"]
POPULATION = (("front", "population"),)


def replayed(tmp_path, algorithm, params, along, moments, **budget):
    """The long run's rows at the moments, and the indicators of runs stopped at them."""
    long = result_of(GRAPH, algorithm, params=params, **(budget or {along: moments[-1] + 7}))
    stopped = [result_of(GRAPH, algorithm, params=params, **{along: moment}) for moment in moments]
    study = harness.load(write_study(tmp_path, [long, *stopped]))
    rows = study.over_time(NAMES, along=along, at=moments)
    return rows[rows["run_id"] == long.run.id], study.indicators().set_index("run_id").loc[
        [each.run.id for each in stopped]
    ]


@pytest.mark.parametrize("algorithm", ["nsga2", "moea", "brkga", "rgh", "ott", "sms_emoa", "anneal"])
@pytest.mark.parametrize(
    ("along", "moments"), [("generations", [1, 2, 3, 6, 11, 17]), ("evaluations", [1, 3, 19, 23, 131, 977])]
)
def test_a_row_is_that_of_a_stopped_run_or_says_its_lag(tmp_path, algorithm, along, moments):
    rows, stopped = replayed(tmp_path, algorithm, (), along, moments)
    exact = (rows["lag"] == 0).to_numpy()
    assert exact.all() or (algorithm, along) == ("anneal", "evaluations")
    np.testing.assert_allclose(rows[NAMES][exact], stopped[NAMES][exact], atol=1e-9)
    assert (rows["hypervolume"].to_numpy() <= stopped["hypervolume"].to_numpy() + 1e-9).all()


def test_a_timed_run_is_exact_at_round_numbers_and_lags_between(tmp_path):
    rows, stopped = replayed(tmp_path, "nsga2", (), "evaluations", list(range(100, 401, 10)), seconds=1.0)
    exact = (rows["lag"] == 0).to_numpy()
    assert exact[[0, 5, 10, 15, 20, 30]].all() and not exact.all() and (rows["lag"] < rows["evaluations"] / 3).all()
    np.testing.assert_allclose(rows[NAMES][exact], stopped[NAMES][exact], atol=1e-9)


@pytest.mark.parametrize("algorithm", ["nsga2", "moea", "brkga", "sms_emoa", "moead"])
def test_a_population_s_front_is_followed_too(tmp_path, algorithm):
    rows, stopped = replayed(tmp_path, algorithm, POPULATION, "generations", [1, 2, 5, 6, 10])
    assert rows["lag"].tolist() == [0, 0, 0, 1, 0]
    np.testing.assert_allclose(rows[NAMES].iloc[[0, 1, 2, 2, 4]], stopped[NAMES].iloc[[0, 1, 2, 2, 4]], atol=1e-9)


@pytest.mark.parametrize("budget", [{"generations": 300}, {"seconds": 0.3}])
def test_the_last_population_is_the_front_and_can_be_drawn(tmp_path, budget):
    result = result_of(GRAPH, "moea", params=POPULATION, **budget)
    study = harness.load(write_study(tmp_path, [result]))
    last = study.traces[study.traces["generations"] == study.traces["generations"].max()]
    assert last["members"].sum() == 20 and last["cost"].min() == study.fronts["cost"].min()
    assert len(study.fronts) < len(result_of(GRAPH, "moea", **budget).outcome.front)
    assert len(study.figure("population").axes[0].collections) == 3
