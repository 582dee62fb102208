import baycomp
import numpy as np
import pandas as pd
import pytest
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.nonparametric import rank_compare_2indep

from harness.analysis import statistics
from harness.analysis.comparison import compare
from harness.analysis.verdict import verdict


def comparison_of(values, unseeded=()):
    """From hypervolumes by algorithm, instance and seed."""
    rows = [
        (f"i{instance}", name, name not in unseeded, value)
        for name, by_instance in values.items()
        for instance, by_seed in enumerate(by_instance)
        for value in by_seed
    ]
    runs = pd.DataFrame(rows, columns=["instance", "algorithm", "seeded", "hypervolume"])
    rest = {"budget": "1 s", "bound": np.nan, "status": "ok", "failed": False, "empty": False}
    return compare(runs.assign(gap=0.0, reached=1.0, optimal=1.0, **rest), "hypervolume")[0]


def test_holm_and_a12_agree_with_statsmodels():
    generator = np.random.default_rng(0)
    p, first, second = generator.random(9) ** 3, generator.integers(0, 6, 11), generator.integers(1, 7, 8)
    np.testing.assert_allclose(statistics.holm(p), multipletests(p, method="holm")[1])
    assert statistics.vargha_delaney(first, second) == pytest.approx(rank_compare_2indep(first, second).prob1)


def test_rank_tests_worked_by_hand():
    # Of the 70 ways to split eight ranks, one on each side is as extreme as the first row, and two as the second.
    first = np.array([[1, 2, 3, 4], [1, 2, 3, 5], [1, 1, 1, 1], [7, 7, 7, 7]])
    second = np.array([[5, 6, 7, 8], [4, 6, 7, 8], [2, 2, 2, 2], [7, 7, 7, 7]])
    np.testing.assert_allclose(statistics.mann_whitney(first, second), [2 / 70, 4 / 70, 2 / 70, 1])
    assert statistics.wilcoxon(np.array([0, -1, 2, 3, 4, 5, 6])) == pytest.approx(4 / 64)
    assert statistics.sign_test(np.array([5, 6, 6, 7, 8, 9]), 5) == pytest.approx(2 / 32)


def test_friedman_worked_by_hand():
    # Rank sums 5, 8, 11: chi-squared = 12 / 48 * 210 - 48, and F on (2, 6) has the tail (1 + F / 3) ** -3.
    test = statistics.friedman(np.array([[1, 2, 3], [1, 2, 3], [2, 1, 3], [1, 3, 2]]))
    assert test == pytest.approx((4.5, 3 * 4.5 / 3.5, (1 + 4.5 / 3.5) ** -3))
    assert statistics.friedman(np.array([[1, 2, 3]] * 2)).p == pytest.approx(1 / 6)


def test_the_bayesian_test_agrees_with_baycomp():
    gain = np.random.default_rng(3).normal(0.012, 0.02, 15)
    expected = baycomp.SignedRankTest.probs(gain, np.zeros(15), rope=0.01, nsamples=10_000, random_state=0)
    assert 0.1 < expected[0] < 0.9
    np.testing.assert_allclose(statistics.bayesian_signed_rank(gain, 0.01), expected, atol=0.03)


def test_the_bootstrap_interval_is_near_the_normal_one():
    values = np.random.default_rng(0).normal(5, 2, 400)
    margin = 1.96 * values.std() / 20
    assert statistics.bootstrap_mean(values) == pytest.approx(
        (values.mean() - margin, values.mean() + margin), abs=0.02
    )


@pytest.mark.parametrize(("algorithms", "instances"), [(2, 1), (2, 15), (3, 15)])
def test_identical_algorithms_rarely_have_a_winner(algorithms, instances, monkeypatch):
    monkeypatch.setattr(statistics, "_DRAWS", 500)
    generator, studies = np.random.default_rng(0), 200
    draws = ({name: generator.random((instances, 8)) for name in "abc"[:algorithms]} for _ in range(studies))
    winners = sum(verdict(comparison_of(values)).winner is not None for values in draws)
    print(f"winners: {winners} of {studies}")
    assert winners <= 0.07 * studies


def test_a_clearly_better_algorithm_wins():
    noise = np.random.default_rng(0).random((3, 10, 6))
    comparison = comparison_of({"low": noise[0], "high": noise[1] + 2, "middle": noise[2] + 1})
    assert verdict(comparison).winner == "high"
    assert comparison.ranking[["algorithm", "mean_rank"]].to_numpy().tolist() == [
        ["high", 1],
        ["middle", 2],
        ["low", 3],
    ]
    assert comparison.pairs.loc[0, ["wins", "ties", "losses", "p_holm"]].tolist() == [10, 0, 0, pytest.approx(6 / 1024)]


def test_a_deterministic_algorithm_is_never_padded():
    (test,) = comparison_of({"one": [[1.0]], "many": [[0.1, 0.2, 0.3, 0.4]]}, ["one"]).instance_tests.itertuples()
    assert (test.runs_second, test.test, test.p, test.too_few_seeds) == (1, "sign", 2 / 16, True)


@pytest.mark.parametrize(
    ("values", "phrase"),
    [
        ({"a": [[1, 2]]}, "nothing to compare"),
        ({"a": [[1, 1]] * 9, "b": [[1, 1]] * 9, "c": [[1]] * 9}, "All algorithms tie"),
        ({"a": [[1, 1, 1]], "b": [[2, 2, 2]]}, "too few seeds"),
        ({"a": [[1]] * 5, "b": [[2]] * 5}, "5 instances are too few, since a test across instances needs 6"),
        ({"a": [[1], []], "b": [[], [2]]}, "No instance has results from every algorithm"),
    ],
)
def test_too_little_evidence_gets_a_sentence_and_no_winner(values, phrase):
    winner, sentences = verdict(comparison_of(values))
    assert winner is None and phrase in " ".join(sentences) and "nan" not in " ".join(sentences)
