"""The exceptions for bad input."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Something that the user can fix. The message is one line: the place, the cause and the way out."""


class DisconnectedError(InputError):
    """Raised for a graph that has no spanning tree."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, with a space before it; empty if none is near."""
    nearest = get_close_matches(word, list(known), n=1, cutoff=0.7)
    return f' Did you mean "{nearest[0]}"?' if nearest else ""
