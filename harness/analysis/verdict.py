"""A comparison in plain sentences, which claim no more than its tests show."""

import math
from typing import Any, NamedTuple

from harness.analysis.comparison import Comparison
from harness.analysis.indicators import INDICATORS, NO_GAP
from harness.analysis.statistics import ALPHA


class Verdict(NamedTuple):
    """The answer to which algorithm is best."""

    winner: str | None  # only an algorithm that beats every other one
    sentences: list[str]  # the answer first


def verdict(comparison: Comparison) -> Verdict:
    """The verdict of a comparison, with its caveats."""
    winner, sentences = _answer(comparison)
    if comparison.unequal_work:
        reason, remedy = comparison.unequal_work
        ahead = f" Under these limits {winner} is ahead." if winner else ""
        answer = f"No winner can be named, since {reason}.{ahead} {remedy}"
        winner, sentences = None, [answer, *sentences[bool(winner) :]]
    return Verdict(winner, [*sentences, *_caveats(comparison), *comparison.notes])


def _answer(comparison: Comparison) -> Verdict:
    names, blocks = comparison.ranking["algorithm"].tolist(), comparison.blocks
    title = INDICATORS[comparison.indicator].title
    if len(names) == 1:
        return Verdict(None, [f"Only {names[0]} was run, so there is nothing to compare it with."])
    if blocks.empty:
        return Verdict(None, ["No instance has results from every algorithm, so there is no ranking."])
    if blocks.eq(blocks.iloc[:, 0], axis=0).all(axis=None):
        return Verdict(None, [f"All algorithms tie: on every instance they have the same median {title}."])
    if comparison.control:
        return _against_control(comparison, comparison.control, title)
    if len(blocks) == 1:
        return _on_one_instance(comparison, names, title)

    leader, pairs = names[0], comparison.pairs
    own = list(pairs[pairs["first"] == leader].itertuples())
    beaten = [pair.second for pair in own if pair.better == leader]
    needed = math.floor(math.log2(2 * len(pairs) / ALPHA)) + 1
    if len(beaten) == len(own):
        answer = f"{leader} is the best algorithm by {title}: across {len(blocks)} instances it beats every other."
    elif len(blocks) < needed:
        answer = (
            f"No winner can be named: {len(blocks)} instances are too few, since a test across instances needs "
            f"{needed} for {len(names)} algorithms. {_leaders(comparison)} the best mean rank by {title}."
        )
    else:
        rivals = _listed([pair.second for pair in own if pair.better != leader])
        answer = f"There is no single winner by {title}: the tests do not put {leader} ahead of {rivals}."
        answer += f" {leader} does beat {_listed(beaten)}." if beaten else ""
    return Verdict(
        leader if len(beaten) == len(own) else None, [answer, *(_pair_sentence(comparison, pair) for pair in own[:6])]
    )


def _against_control(comparison: Comparison, control: str, title: str) -> Verdict:
    """On one instance, an algorithm is better only if it is under every limit."""
    if control not in comparison.blocks:
        return Verdict(None, [f"The control {control} has no runs under this budget."])
    count = len(comparison.blocks)
    if count == 1:
        tests = comparison.instance_tests
        tests, where, details = tests[tests["case"].isin(comparison.complete_cases.index)], "On one instance", []
    else:
        tests, where = comparison.pairs, f"Across {count} instances"
        details = [_pair_sentence(comparison, pair) for pair in tests.itertuples()]
    outcomes: dict[str, list[str]] = {"is worse": [], "is better": [], "shows no difference": []}
    for name, better in tests.groupby("second", sort=False)["better"]:
        outcome = "shows no difference"
        if (better == control).all():
            outcome = "is worse"
        elif (better == name).all():
            outcome = "is better"
        outcomes[outcome].append(name)
    parts = [
        f"{'each of ' if len(names) > 1 else ''}{_listed(names)} {says}" for says, names in outcomes.items() if names
    ]
    answer = f"{where}, by {title} and against the control {control}: {'; '.join(parts)}."
    return Verdict(None if outcomes["is better"] or outcomes["shows no difference"] else control, [answer, *details])


def _leaders(comparison: Comparison) -> str:
    ranking = comparison.ranking
    best = ranking["algorithm"][ranking["mean_rank"] == ranking["mean_rank"].min()].tolist()
    return f"{_listed(best)} {'has' if len(best) == 1 else 'share'}"


def _on_one_instance(comparison: Comparison, names: list[str], title: str) -> Verdict:
    instance, tests = comparison.blocks.index[0], comparison.instance_tests
    cases = comparison.complete_cases.index
    wins = tests["better"][tests["case"].isin(cases)].value_counts()
    limit = "One instance says nothing about others."
    if len(wins) and wins.iloc[0] == (len(names) - 1) * len(cases):
        answer = f"On {instance}, {wins.index[0]} beats every other algorithm by {title}."
        return Verdict(wins.index[0], [answer, limit])
    return Verdict(
        None, [f"No winner can be named on {instance}. {_leaders(comparison)} the best median {title}.", limit]
    )


def _pair_sentence(comparison: Comparison, pair: Any) -> str:
    amount = ""
    if not math.isnan(pair.advantage) and pair.wins + pair.losses:
        interval = "" if math.isnan(pair.low) else f" (95% interval {pair.low:.3g} to {pair.high:.3g})"
        amount = f" Its mean advantage is {pair.advantage:.3g}{interval}."
    return (
        f"Against {pair.second}, {pair.first} wins on {pair.wins} instances, ties on {pair.ties} and loses on "
        f"{pair.losses} (Wilcoxon with Holm's correction, p = {pair.p_holm:.2g}).{amount} The chance that it is better "
        f"by more than {comparison.rope:g} is {_percent(pair.p_better)}, and that the two are equivalent "
        f"{_percent(pair.p_equivalent)}."
    )


def _caveats(comparison: Comparison) -> list[str]:
    runs, sentences = comparison.runs, []
    cases = comparison.complete_cases
    if not cases.is_unique:
        sentences.append(
            f"The {len(cases)} pairs of graph and limit are on {cases.nunique()} graphs. The limits and rules of "
            "one graph are not independent, so their medians are averaged, and each graph counts as one instance."
        )
    left_out = comparison.cases[~comparison.cases.isin(cases.index) & runs["gap"].notna()].unique()
    if len(left_out):
        sentences.append(
            f"Left out of the ranking, because an algorithm has no run there or no tree meets the diameter limit: "
            f"{_listed(list(left_out))}."
        )
    few = int(comparison.instance_tests["too_few_seeds"].sum())
    if few:
        sentences.append(
            f"In {few} of {len(comparison.instance_tests)} comparisons on single instances there are too few seeds for "
            "any difference to be significant."
        )
    if runs["gap"].isna().any():
        sentences.append(NO_GAP)
    if runs["failed"].any() or runs["empty"].any():
        sentences.append(
            f"Of {len(runs):,} runs, {runs['failed'].sum():,} failed and {runs['empty'].sum():,} count as having no "
            "tree; all are included."
        )
    return sentences


def _listed(names: list[str]) -> str:
    shown = names if len(names) <= 8 else [*names[:7], f"{len(names) - 7} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), shown[-1]]))


def _percent(chance: float) -> str:
    return "over 99%" if chance > 0.99 else "under 1%" if chance < 0.01 else f"{chance:.0%}"
