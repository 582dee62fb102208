"""Refusing a file that has several readings, with only those options that work on it."""

from collections.abc import Callable
from dataclasses import replace

from instances.errors import DisconnectedError, InputError
from instances.graph import Graph
from instances.options import ReadOptions, as_options

Choices = dict[str, dict[str, str]]  # each reading in a few words, with the options that choose it

_MOST_TRIALS = 24


class AmbiguousError(InputError):
    """Raised for a file that has several readings."""

    def __init__(self, complaint: str, choices: Choices) -> None:
        offers = "".join(f" For {reading}: {as_options(options)}." for reading, options in choices.items())
        super().__init__(complaint + offers)
        self.complaint, self.choices = complaint, choices


def read_or_ask(read: Callable[[ReadOptions], Graph], given: ReadOptions) -> Graph:
    """The result of `read`. If that is ambiguous, each choice is tried, and the error offers those that work."""
    try:
        return read(given)
    except AmbiguousError as error:
        complaint, pending = error.complaint, list(error.choices.items())
    working: Choices = {}
    failures = []
    for trial, (reading, options) in enumerate(pending):  # the list grows while a choice leaves a further question
        try:
            if trial < _MOST_TRIALS:
                read(replace(given, **options))
                working[reading] = options
        except AmbiguousError as error:
            further = {more: own for more, own in error.choices.items() if own.keys() - options.keys()}
            pending += [(f"{reading}, and {more}", options | own) for more, own in further.items()]
        except DisconnectedError:
            pending.append((f"{reading}, which is disconnected", options | {"component": "largest"}))
        except InputError as error:
            failures.append(str(error))
    raise InputError(failures[0] if failures and not working else str(AmbiguousError(complaint, working)))
