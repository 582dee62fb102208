"""Keeping the values of environment variables out of a study, which its author will give to others."""

import json
import os
import re
from collections.abc import Collection, Mapping

from instances import InputError

_SECRET_VARIABLE = re.compile(r"(KEY|TOKEN|SECRET|PASS|PASSWD|PASSWORD|PWD|LICEN[CS]E|CREDENTIALS?)(_|$)", re.I)
SECRET_NAME = re.compile(r"password|passwd|secret|api_?key", re.I)  # of a parameter, or of a variable in a script
_WORD_OR_FRACTION = re.compile(r"[a-z_]*|[0-9]*\.[0-9]+")
SHORTEST_SECRET, _SHORTEST_OTHER = 4, 8


def private_values(environment: Mapping[str, str], others: Collection[str]) -> dict[str, str]:
    """The name of the variable for each value that may be a secret.

    Those are the values of variables with names such as API_KEY, and the longer ones of the `others`, unless they are
    a plain word or a fraction. Paths are no secrets.
    """
    names = {}
    for name, value in environment.items():
        if len(value) < SHORTEST_SECRET or value.lower() in ("true", "false", "none"):
            continue
        is_named_secret = bool(_SECRET_VARIABLE.search(name))
        if is_named_secret or (name in others and len(value) >= _SHORTEST_OTHER):
            is_path = os.path.exists(value.split(os.pathsep)[0])  # noqa: PTH110 (it need not be a valid path)
            if not is_path and (is_named_secret or not _WORD_OR_FRACTION.fullmatch(value)):
                names[value] = name
    return names


def redacted(text: str, names: Mapping[str, str]) -> str:
    """The text with ${NAME} in place of each private value, also where Python or a shell has quoted it.

    >>> redacted("log in with it's me", {"it's me": "PASSWORD"})
    'log in with ${PASSWORD}'
    """
    for value in sorted(names, key=len, reverse=True):
        for form in (value, repr(value)[1:-1], json.dumps(value)[1:-1], value.replace("'", "'\"'\"'")):
            text = text.replace(form, f"${{{names[value]}}}")
    return text


def require_no_secret(algorithm: str, params: str, names: Mapping[str, str]) -> None:
    """Raise InputError if an algorithm's parameters, as JSON, hold a private value or a password."""
    if not SECRET_NAME.search(params) and not any(json.dumps(private)[1:-1] in params for private in names):
        return
    for key, value in json.loads(params).items():
        text = json.dumps(value)
        holders = [name for private, name in names.items() if json.dumps(private)[1:-1] in text]
        if holders or (value and isinstance(value, str) and SECRET_NAME.search(key)):
            what = f"the value of the environment variable {holders[0]}" if holders else "a secret, by its name"
            raise InputError(
                f"algorithm {algorithm}: its parameter {key} holds {what}, and a study stores all parameters. "
                "Let the algorithm read a secret from os.environ in solve. Give any other value in the config itself."
            )
