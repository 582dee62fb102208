"""The form in which messages name an option: that in which their user gives options."""

import shlex
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Literal

Form = Literal["flag", "key", "keyword"]
form: ContextVar[Form] = ContextVar("form", default="flag")


@contextmanager
def advising(chosen: Form) -> Iterator[None]:
    """A context in which advice takes this form."""
    token = form.set(chosen)
    try:
        yield
    finally:
        form.reset(token)


def option(name: str, value: object = None) -> str:
    """An option, with or without a value, as its user would write it.

    >>> with advising("keyword"):
    ...     option("unreachable", "drop")
    "unreachable='drop'"
    >>> option("max_link", 5)
    '--max-link 5'
    """
    if form.get() == "flag":
        return f"--{name.replace('_', '-')}" + ("" if value is None else f" {shlex.quote(str(value))}")
    return name if value is None else f"{name}={value!r}" if form.get() == "keyword" else f"{name}={value}"
