"""Pieces of messages."""

from collections.abc import Callable, Sequence

import numpy as np

_MOST_SITES = 10


def counted(number: int, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "run"), counted(1200, "run")
    ('1 run', '1,200 runs')
    """
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def first_few(names: Sequence[str], most: int) -> str:
    """The first of some names, with dots if there are more.

    >>> first_few(["a", "b", "c"], 2)
    'a, b, ...'
    """
    return ", ".join(names) if len(names) <= most else ", ".join([*names[:most], "..."])


def sites_above(what: str, label: Callable[[int], str], values: np.ndarray, most: np.ndarray | float) -> list[str]:
    """A clause that lists the sites whose values are above a limit, the largest first. It is left out if none is.

    >>> sites_above("with over 2 links", str, np.array([3, 1, 5]), 2)
    ['sites with over 2 links (2): 2 has 5, 0 has 3']
    """
    above = np.flatnonzero(values > most)
    if not len(above):
        return []
    worst = above[np.argsort(-values[above], kind="stable")][: _MOST_SITES + 1].tolist()
    return [
        f"sites {what} ({len(above):,}): {first_few([f'{label(v)} has {values[v]:.6g}' for v in worst], _MOST_SITES)}"
    ]
