"""The exact null distributions of rank sums, with ties. Ranks are doubled, so that midranks are whole numbers."""

from functools import lru_cache

import numpy as np

from instances.arrays import FloatArray, IntArray
from instances.compiling.decorators import kernel, unsigned


def doubled_midranks(ties: IntArray) -> IntArray:
    """Twice the midrank of each group of equal values, from the sizes of the groups in rising order."""
    return 2 * np.cumsum(ties) - ties + 1


def sample_sum_work(ties: IntArray, size: int) -> int:
    """The rough number of steps that `sample_sum_chances` takes."""
    total = int(ties.sum())
    return total * size * size * total // int(_scores(ties)[1])


@lru_cache(maxsize=256)
def sample_sum_chances(ties: tuple[int, ...], size: int) -> tuple[IntArray, FloatArray]:
    """Each sum that the doubled ranks of a random sample of `size` can have, and its chance."""
    counts = np.array(ties)
    scores, step = _scores(counts)
    scores = np.repeat(scores, counts)
    chances = np.zeros((size + 1, int(scores[-size:].sum()) + 1))
    _draw_one_by_one(scores, np.append(0, np.cumsum(scores)), chances)
    return size * (ties[0] + 1) + step * np.arange(chances.shape[1]), chances[size].copy()


def _scores(ties: IntArray) -> tuple[IntArray, int]:
    """The doubled midranks from 0, in units of their common step; and that step."""
    ranks = doubled_midranks(ties)
    step = int(np.gcd.reduce(ranks - ranks[0])) or 1
    return (ranks - ranks[0]) // step, step


@kernel
def _draw_one_by_one(scores: IntArray, running: IntArray, chances: FloatArray) -> None:
    """`chances[k, s]` is that the sample has k of the values so far, with the sum s. `scores` rise."""
    total, size = len(scores), len(chances) - 1
    chances[0, 0] = 1.0
    for seen in range(total):
        for k in range(min(seen, size - 1), max(-1, size - (total - seen) - 1), -1):
            taken, row, above = (size - k) / (total - seen), chances[k], chances[k + 1, scores[seen] :]
            for s in range(running[k], running[seen] - running[seen - k] + 1):
                above[unsigned(s)] += taken * row[unsigned(s)]
                row[unsigned(s)] *= 1.0 - taken


def signed_sum_chances(ranks: IntArray) -> FloatArray:
    """The chance of each sum, for a random subset of these whole numbers."""
    chances, reached = np.zeros(int(ranks.sum()) + 1), 0
    chances[0] = 1.0
    for rank in np.sort(ranks).tolist():
        chances[: reached + 1] /= 2
        chances[rank : reached + rank + 1] += chances[: reached + 1].copy()
        reached += rank
    return chances
