"""The race and the final test, on losses whose truth is known."""

import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from algorithms import Budget
from harness.analysis.rank_tests import wilcoxon_above_zero
from harness.workflows.tune.design import lay_out
from harness.workflows.tune.importance import importances
from harness.workflows.tune.loss import LossFunction
from harness.workflows.tune.picture import NO_EFFECT, parameter_figure
from harness.workflows.tune.space import distribution_of, drawn, settings_at, size
from instances import InputError
from instances.problem import Problem
from tests.support.oracle import graphs, true_front
from tests.support.plugins.made_up import flaw
from tests.support.tuning import SPACE, new_tuner, noisy, play

GRADED = noisy(lambda settings: 0.1 * flaw(**settings), 0.004)


@pytest.mark.parametrize("seed", range(3))
def test_the_known_best_setting_is_found(seed):
    trials, _ = play(tuner := new_tuner(700, seed), GRADED)
    assert 0.9 * 700 <= len(trials) <= 700
    assert flaw(**tuner.best) < 0.12 and tuner.verdict().better
    granted = [each.blocks for each in tuner.race.candidates]
    assert np.median(granted) <= 4 and max(granted) >= 20


@pytest.mark.parametrize("graph_count", [1, 4, 21])
def test_a_gain_is_seldom_claimed_where_there_is_none(graph_count):
    claims = 0
    for seed in range(60):
        play(tuner := new_tuner(60, seed, graph_count), noisy(lambda settings: 0, 0.01, seed))
        claims += tuner.verdict().better
    assert stats.binomtest(claims, 60, 0.05, alternative="greater").pvalue > 0.05


def test_a_gain_on_the_tuning_graphs_alone_is_none():
    tuner = new_tuner(200)
    play(tuner, lambda settings, block: settings["x"] * (1 if block.graph in tuner.design.held_out else -1))
    assert tuner.best["x"] > 0.8 and not tuner.verdict().better and "dearer" in tuner.verdict().sentence


def test_where_all_tie_the_defaults_win():
    play(tuner := new_tuner(100), lambda settings, block: 1.0)
    assert "won the race themselves" in tuner.verdict().sentence


def test_no_candidate_sees_a_held_out_graph_and_none_runs_twice():
    trials, _ = play(tuner := new_tuner(300), GRADED)
    design = tuner.design
    assert len(design.held_out) == 5 and not set(design.held_out) & set(design.tuned_on)
    assert all((trial_run.block.graph in design.held_out) == (trial_run.entrant < 0) for trial_run in trials)
    assert max(Counter((repr(trial_run.settings), trial_run.block) for trial_run in trials).values()) == 1


def test_a_large_pool_stays_busy():
    trials, busy = play(tuner := new_tuner(1000), GRADED, workers=32)
    assert len(trials) <= 1000 and np.mean(busy) > 0.85 * 32 and flaw(**tuner.best) < 0.25


def test_a_small_space_is_tried_whole():
    trials, _ = play(tuner := new_tuner(500, space={"kind": "a,b,c"}), noisy(lambda s: s["kind"] != "b", 0.01))
    assert [each.blocks for each in tuner.race.candidates] == tuner.design.rungs[-1:] * 3
    assert tuner.best == {"kind": "b"} and len(trials) < 200


def test_refused_settings_are_not_run():
    def check(settings):
        if settings["x"] > 0.5:
            raise InputError("too large")

    trials, _ = play(tuner := new_tuner(150, check=check), GRADED)
    assert (
        tuner.race.refusals and len(trials) > 120 and all(trial_run.settings.get("x", 0) <= 0.5 for trial_run in trials)
    )


@pytest.mark.parametrize("stop", [1, 40, 150])
def test_a_resumed_race_keeps_its_candidates_and_its_budget(stop):
    before, _ = play(first := new_tuner(200), GRADED, most=stop)
    after, _ = play(second := new_tuner(200, stored=first.race.state()), GRADED)
    assert all(trial_run in after for trial_run in before) and 170 <= len(after) <= 200
    assert second.verdict().better


@given(st.integers(1, 40), st.integers(1, 3), st.integers(150, 5000), st.booleans())
def test_a_design_keeps_to_its_runs(graph_count, budget_count, runs, seeded):
    budgets = {f"g{k}": [(Budget(seconds=each + 1), None) for each in range(budget_count)] for k in range(graph_count)}
    design = lay_out(budgets, [7] if seeded else None, runs, None, 0)
    assert design.race_runs + 2 * len(design.test) == runs and design.rungs == sorted(set(design.rungs))
    assert len(set(design.race)) == design.rungs[-1] <= design.race_runs and not set(design.race) & set(design.test)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("range(1,4)", [1, 2, 3, 4]),
        ("range(0,10,4)", [0, 4, 8]),
        ("range(0,0.3,0.1)", [0, 0.1, 0.2, 0.3]),
        ("int(interval(2,4))", [2, 3, 4]),
        ("tag(log,int(interval(1,3)))", [1, 2, 3]),
        ("choice(true,a,[1,2])", [True, "a", [1, 2]]),
        ("3,5", [3, 5]),
    ],
)
def test_spaces_have_the_values_of_hydra_s_optuna_sweeper(text, values):
    space, generator = {"a": distribution_of(f"a={text}")}, np.random.default_rng(0)
    seen = [settings_at(space, drawn(space, generator))["a"] for _ in range(200)]
    assert size(space) == len(values) and all(each in values for each in seen) and all(each in seen for each in values)


@given(st.lists(st.integers(-4, 6), min_size=2, max_size=10).filter(lambda each: np.count_nonzero(each) > 1))
def test_the_one_sided_test_is_a_permutation_test(differences):
    unequal = np.array([each for each in differences if each], float)
    expected = stats.permutation_test(
        (unequal,), lambda x: stats.rankdata(abs(x))[x > 0].sum(), permutation_type="samples", alternative="greater"
    )
    assert wilcoxon_above_zero(np.array(differences, float)) == pytest.approx(expected.pvalue)


@given(graphs(2, 6))
def test_the_true_front_has_the_least_loss(graph):
    front, loss_function = np.array([point[:2] for point in true_front(graph)], float), LossFunction(Problem(graph))
    best = loss_function.loss(front)
    assert -1e-9 < best < math.inf
    assert all(loss_function.loss(np.delete(front, k, axis=0)) > best for k in range(len(front)))
    assert LossFunction(Problem(graph, graph.n)).loss(front) == pytest.approx(0)


def test_on_many_workers_few_candidates_are_drawn_at_random_and_spare_workers_run_ahead():
    tuner, before_ten_ended = new_tuner(500), []

    def loss(settings, block):
        if sum(each.ended for each in tuner.race.candidates) < 10:
            before_ten_ended.append(len(tuner.race.candidates))
        return GRADED(settings, block)

    trials, _ = play(tuner, loss, workers=128)
    assert max(before_ten_ended) <= 20 and 450 <= len(trials) <= 500 and flaw(**tuner.best) < 0.15
    assert any(each.started > each.blocks for each in tuner.race.candidates)


@pytest.mark.parametrize(
    ("real", "effect"), [("x", lambda x: abs(x - 0.7)), ("kind", lambda kind: 0.2 * (kind != "b"))]
)
def test_the_importance_goes_to_the_parameter_that_has_an_effect(real, effect):
    tuner = new_tuner(300, space=SPACE | {"idle": "interval(0,1)"})
    play(tuner, noisy(lambda settings: 0.1 * effect(settings[real]), 0.004))
    assert importances(tuner.race.space, tuner.race)[real] >= 0.85


def test_importance_is_seldom_found_in_noise():
    found = 0
    for seed in range(30):
        play(tuner := new_tuner(100, seed), noisy(lambda settings: 0, 0.01, seed))
        found += any(importances(tuner.race.space, tuner.race).values())
    assert stats.binomtest(found, 30, 0.05, alternative="greater").pvalue > 0.05


def test_the_picture_says_when_nothing_has_an_effect():
    play(tuner := new_tuner(100), lambda settings, block: 1.0)
    figure = parameter_figure(tuner.race.space, tuner, importances(tuner.race.space, tuner.race), "")
    assert figure.axes[0].texts[0].get_text().split() == NO_EFFECT.split()


def test_a_shuffled_range_is_not_listed():
    assert size({"a": distribution_of("a=shuffle(range(1,1000000000))")}) == 10**9
