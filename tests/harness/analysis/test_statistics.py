from itertools import permutations, product

import baycomp
import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.nonparametric import rank_compare_2indep

from harness.analysis import rank_tests, statistics
from harness.analysis.comparison import compare
from harness.analysis.verdict import verdict
from tests.support.effort import THOROUGH


def comparison_of(values, unseeded=()):
    """From hypervolumes by algorithm, instance and seed."""
    rows = [
        (f"i{instance}", name, name in unseeded, value)
        for name, by_instance in values.items()
        for instance, by_seed in enumerate(by_instance)
        for value in by_seed
    ]
    runs = pd.DataFrame(rows, columns=["instance", "algorithm", "repeatable", "hypervolume"])
    rest = {"budget": "1 s", "bound": np.nan, "unsolvable": False, "failed": False, "empty": False}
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
    np.testing.assert_allclose(list(map(rank_tests.mann_whitney, first, second)), [2 / 70, 4 / 70, 2 / 70, 1])
    assert rank_tests.wilcoxon(np.array([0, -1, 2, 3, 4, 5, 6])) == pytest.approx(4 / 64)
    assert rank_tests.sign_test(np.array([5, 6, 6, 7, 8, 9]), 5) == pytest.approx(2 / 32)


def test_ties_get_the_p_of_fisher_s_test_and_of_the_sign_test():
    all_optimal, six_optimal = np.ones(10), np.repeat([1, 0], [6, 4])
    assert rank_tests.mann_whitney(all_optimal, six_optimal) == pytest.approx(
        stats.fisher_exact([[10, 0], [6, 4]]).pvalue
    )
    assert rank_tests.wilcoxon(np.repeat([1.0, -1.0], [11, 3])) == pytest.approx(stats.binomtest(11, 14).pvalue)


@pytest.mark.parametrize(("size", "optimal"), [(300, (299, 292)), (300, (150, 175)), (2000, (1990, 1975))])
def test_large_tied_samples_get_no_less_than_fisher_s_p(size, optimal):
    first, second = (np.repeat([1, 0], [count, size - count]) for count in optimal)
    exact = stats.fisher_exact([[count, size - count] for count in optimal]).pvalue
    assert 0.85 * exact <= rank_tests.mann_whitney(first, second) <= 1.15 * exact


def tied(generator, size, shift=0.0):
    """Mostly at the optimum, and else at one of a few values below."""
    return -np.ceil(3 * generator.random(size)) * (generator.random(size) < 0.35 + shift)


def permutation_p(samples, statistic, kind):
    """SciPy's, and how far sampling may have put it off."""
    options = {"n_resamples": 4000, "vectorized": True, "random_state": np.random.default_rng(0)}
    test = stats.permutation_test(samples, statistic, permutation_type=kind, **options)
    return test.pvalue, 0.0 if len(test.null_distribution) < 4000 else 8 * np.sqrt(max(test.pvalue, 0.002) / 8000)


@pytest.mark.parametrize("size", [2, 3, 5, 7, 10, 14, 20, 30])
def test_no_p_is_below_that_of_a_permutation_test(size):
    generator = np.random.default_rng(size)
    for other in (size, size, size, size + 3, max(2, size // 2)):
        first, second = tied(generator, size), tied(generator, other, 0.3)
        ranks = np.split(stats.rankdata(np.append(first, second)), [size])
        p, error = permutation_p(ranks, lambda a, b, axis: a.sum(axis), "independent")
        assert (
            p - error - 1e-12 <= rank_tests.mann_whitney(first, second) <= (p + error + 1e-12 if other == size else 1)
        )
        gains = first - tied(generator, size, 0.3)
        if np.count_nonzero(gains) > 1:
            signed = np.sign(gains[gains != 0]) * stats.rankdata(abs(gains[gains != 0]))
            p, error = permutation_p([signed], lambda a, axis: a.sum(axis), "samples")
            assert rank_tests.wilcoxon(gains) == pytest.approx(p, abs=error + 1e-12)


def test_friedman_s_p_is_the_share_of_all_rearrangements(monkeypatch):
    table = np.array([[1, 2, 3], [1, 1, 3], [2, 1, 3], [1, 3, 3], [0, 0, 0]])
    every = [
        stats.friedmanchisquare(*np.array([*rows, table[4]]).T).statistic
        for rows in product(*map(permutations, table[:4]))
    ]
    test = rank_tests.friedman(table)
    assert (test.chi_squared, test.p) == pytest.approx((every[0], np.mean(np.array(every) >= every[0] - 1e-9)))
    monkeypatch.setattr(rank_tests, "_MOST_EXACT_STATES", 0)
    assert rank_tests.friedman(table).p == pytest.approx(test.p, abs=0.01)


def test_the_bayesian_test_agrees_with_baycomp():
    gain = np.random.default_rng(3).normal(0.012, 0.02, 15)
    expected = baycomp.SignedRankTest.probs(gain, np.zeros(15), rope=0.01, nsamples=10_000, random_state=0)
    assert 0.1 < expected[0] < 0.9
    np.testing.assert_allclose(statistics.bayesian_signed_rank(gain, 0.01), expected, atol=0.03)


DISTRIBUTIONS = {
    "normal": (lambda generator, size: generator.normal(size=size), 0.0),
    "lognormal": (lambda generator, size: generator.lognormal(size=size), np.exp(0.5)),
    "mostly optimal": (lambda generator, size: (generator.random(size) < 0.2) * generator.exponential(size=size), 0.2),
    "few values": (tied, -0.7),
}


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_every_printed_interval_covers_the_mean(name):
    (draw, mean), generator = DISTRIBUTIONS[name], np.random.default_rng(0)
    for size in (2, 3, 4, 5, 9, 15, 30):
        intervals = np.array([statistics.mean_interval(draw(generator, size)) for _ in range(300 if THOROUGH else 100)])
        low, high = intervals[~np.isnan(intervals[:, 0])].T
        missed = np.count_nonzero((mean < low) | (high < mean))
        assert len(low) == 0 if size < 4 else missed <= stats.binom.ppf(0.99, len(low), 0.05)


def test_with_many_values_the_interval_is_near_the_normal_one():
    values = np.random.default_rng(0).normal(5, 2, 400)
    margin = 1.96 * values.std() / 20
    assert statistics.mean_interval(values) == pytest.approx((values.mean() - margin, values.mean() + margin), abs=0.04)


@pytest.mark.parametrize(
    ("algorithms", "instances", "seeds"), [(2, 1, 10), (2, 1, 30), (2, 14, 3), (2, 30, 2), (3, 9, 1)]
)
def test_identical_algorithms_rarely_have_a_winner(algorithms, instances, seeds, monkeypatch):
    monkeypatch.setattr(statistics, "_DRAWS", 2000)
    generator, studies = np.random.default_rng(0), 100 if THOROUGH else 30
    draws = ({name: tied(generator, (instances, seeds)) for name in "abc"[:algorithms]} for _ in range(studies))
    assert sum(verdict(comparison_of(values)).winner is not None for values in draws) <= stats.binom.ppf(
        0.95, studies, 0.05
    )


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
