"""What a reader of a comparison must know about its runs, beyond their indicators."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from harness.analysis.fairness import unequal_speeds
from harness.runs.outcome import ANSWERED_LATE, LATER_TREES_IGNORED, REMEDY_FOR_LATE_ANSWERS
from harness.runs.status import Status
from harness.runs.variant import IMPORTED, identity_of, is_ours
from harness.study.schema import TUNED_HERE
from instances.phrases import first_few

_REFUTATIONS_SHOWN = _GRAPHS_SHOWN = 5
_UNEQUAL = 1.5  # a ratio of evaluations


class Caveats(NamedTuple):
    """The notes that go with one comparison."""

    notes: tuple[str, ...]
    unequal_work: tuple[str, str] | None  # a clause that says why no winner can be named, and the remedy


def caveats_of(runs: pd.DataFrame) -> Caveats:
    """The caveats for rows of `Measurements.runs` with one budget."""
    notes = [*claim_notes(runs), *code_notes(runs), *_overrun_notes(runs), *_late_notes(runs), *_tuning_notes(runs)]
    unequal = None
    names = _overruns(runs, enforced=False)
    if names:
        unequal = (
            f"runs of {', '.join(names)} went past their counted limit, and an earlier release stored the trees found "
            "after it (rerun=true repeats them)"
        )
    for count in ("evaluation", "generation") if runs["algorithm"].nunique() > 1 else ():
        if runs[f"max_{count}s"].isna().all():
            continue
        units = runs.drop_duplicates("algorithm").fillna({f"{count}_unit": ""}).groupby(f"{count}_unit")["algorithm"]
        meanings = {unit: ", ".join(sorted(names)) for unit, names in units}
        unknown, article = meanings.pop("", None), "an" if count == "evaluation" else "a"
        if len(meanings) > 1:
            listed = "; ".join(f"{unit} in {names}" for unit, names in meanings.items())
            unequal = f"{article} {count} is not the same work in each algorithm ({listed})"
        elif unknown:
            notes.append(
                f"Equal {count}s may not be equal work: it is not known what {unknown} counts as {article} {count}."
            )
        elif (made := runs.groupby("algorithm")["evaluations"].median()).max() > _UNEQUAL * made.min():
            notes.append(
                f"Equal {count}s were not equal work: {made.idxmax()} typically made {made.max():,.0f} evaluations, "
                f"and {made.idxmin()} {made.min():,.0f}."
            )
    timed = runs["algorithm"][~runs["seeded"] & ~runs["repeatable"] & runs["time_limit"].notna()].unique()
    if len(timed):
        notes.append(
            f"What {', '.join(timed)} found depends on the clock, so each run counts as one random draw. "
            "repeat_timed=true makes one for each seed."
        )
    imported = runs["algorithm"][runs["target"] == IMPORTED].unique()
    if len(imported):
        notes.append(f"The runs of {', '.join(imported)} were imported. Their times were measured elsewhere.")
    speeds = unequal_speeds(runs[runs["time_limit"].notna()])
    if speeds:
        notes.append(f"Warning: {speeds.sentence}")
    if unequal:
        return Caveats(tuple(notes), (unequal, "Compare under a time limit."))
    if speeds and speeds.is_biased:
        return Caveats(tuple(notes), (speeds.clause, "Compare with time_scale=auto."))
    return Caveats(tuple(notes), None)


def claim_notes(runs: pd.DataFrame) -> Iterator[str]:
    """Sentences on lower bounds that are refuted, or that rest on a plug-in's word."""
    refuted = runs["refuted"].dropna().tolist()
    yield from (f"Refuted: {sentence}" for sentence in refuted[:_REFUTATIONS_SHOWN])
    if len(refuted) > _REFUTATIONS_SHOWN:
        yield f"In all, the bounds of {len(refuted):,} runs are refuted. Their trees count, and their bounds do not."
    unchecked = runs["status"].isin([Status.OPTIMAL]) & ~runs["believed"] & runs["refuted"].isna()
    names = runs["algorithm"][unchecked].unique()
    if len(names):
        yield f"The proofs of {', '.join(names)} rest on its own word, and make no reference front proven."


def code_notes(runs: pd.DataFrame) -> Iterator[str]:
    """Sentences on runs of one algorithm that were made by different code."""
    builds = runs.drop_duplicates(["algorithm", "code"])
    kinds = builds[["algorithm_name", "params"]].itertuples(index=False)
    identities = pd.Series([identity_of(name, params, "") for name, params in kinds], builds.index, str)
    for _, same in builds.groupby([builds["algorithm"].str.replace(r"~[0-9]{1,3}$", "", regex=True), identities]):
        versions = same.drop_duplicates("algorithm")
        if len(versions) > 1:
            origins = [
                f"{run.algorithm} is {run.target or 'code'} {run.code} in {run.study}" for run in versions.itertuples()
            ]
            yield f"Different code is compared side by side: {'; '.join(origins)}."
    ours = builds.assign(code=builds["code"].str.replace(r"\+.*", "", regex=True)).drop_duplicates(
        ["algorithm", "code"]
    )
    mixed = ours[ours.duplicated("algorithm")]
    if len(mixed):
        yield f"The runs of {', '.join(mixed['algorithm'].unique())} come from several builds of Treefront."


def _overruns(runs: pd.DataFrame, *, enforced: bool) -> list[str]:
    """The plug-ins with runs past a counted limit. Our own algorithms stop within a step of it."""
    past = runs[(runs["evaluations"] > runs["max_evaluations"]) | (runs["generations"] > runs["max_generations"])]
    past = past.loc[[not is_ours(*each) for each in zip(past["target"].fillna(""), past["code"], strict=True)]]
    was_enforced = past["details"].str.contains(f'"{LATER_TREES_IGNORED}": true', regex=False, na=False)
    return past["algorithm"][was_enforced == enforced].unique().tolist()


def _overrun_notes(runs: pd.DataFrame) -> Iterator[str]:
    names = _overruns(runs, enforced=True)
    if names:
        yield f"Runs of {', '.join(names)} went past their counted limit. The trees found after it do not count."


def _late_notes(runs: pd.DataFrame) -> Iterator[str]:
    late = runs[runs["details"].str.contains(f'"{ANSWERED_LATE}": true', regex=False, na=False)]
    for name, count in late["algorithm"].value_counts().items():
        yield (
            f"Warning: in {count:,} of its runs the answer of {name} came after the time limit, and does not count. "
            f"{REMEDY_FOR_LATE_ANSWERS}"
        )


def _tuning_notes(runs: pd.DataFrame) -> Iterator[str]:
    marked = runs[runs["details"].str.contains(f'"{TUNED_HERE}": true', regex=False, na=False)]
    for name, graphs in marked.groupby("algorithm")["instance"].unique().items():
        listed = first_few(sorted(graphs), _GRAPHS_SHOWN)
        yield (
            f"Warning: {name} was tuned on {len(graphs)} of these {runs['instance'].nunique()} graphs ({listed}). "
            "It may do worse on others."
        )
