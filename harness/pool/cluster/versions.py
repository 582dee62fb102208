"""What depends on the version of Ray: whether it has tokens, and whether it can join a cluster."""

import os
import platform
import re
from importlib.metadata import requires, version

from packaging.requirements import Requirement
from packaging.version import Version

from instances.errors import InputError

_FIRST_WITH_TOKENS = Version("2.52")
_MISMATCH = re.compile(r"cluster was started with:\s*Ray: (\S+)\s*Python: (\S+)")


def require_tokens() -> None:
    """Raise InputError if the installed Ray has no token authentication. pip only warns when it downgrades Ray."""
    if Version(version("ray")) < _FIRST_WITH_TOKENS:
        raise InputError(
            f"Ray {version('ray')} has no authentication, so anyone who can reach it could run code as you. "
            f"Run: pip install '{_accepted_rays()}'"
        )


def versions_in(error: Exception) -> tuple[str, str] | None:
    """The cluster's versions of Ray and Python, if this is the error with which Ray refuses others."""
    found = _MISMATCH.search(str(error))
    return (found[1], found[2]) if found else None


def version_mismatch(head: str, ray: str, python: str) -> InputError | None:
    """The error for a cluster with these versions; None if they are ours."""
    own_ray, own_python = version("ray"), platform.python_version()
    parts = 2 if os.environ.get("RAY_DEFAULT_PYTHON_VERSION_MATCH_LEVEL") == "minor" else 3
    is_same_python = python.split(".")[:parts] == own_python.split(".")[:parts]
    if ray == own_ray and is_same_python:
        return None
    accepted = _accepted_rays()
    if ray not in accepted.specifier:
        remedy = f"Treefront needs {accepted}, so on every node run: pip install ray=={own_ray}"
        remedy += "" if is_same_python else f", under Python {own_python}"
    elif is_same_python:
        remedy = f"Run: pip install ray=={ray}"
    else:
        remedy = f"Install Treefront and ray=={ray} in a new environment, made with: uv venv --python {python}"
    return InputError(
        f"the cluster at {head} has Ray {ray} and Python {python}, but this is Ray {own_ray} and Python {own_python}, "
        f"and Ray needs the same of both. {remedy}"
    )


def _accepted_rays() -> Requirement:
    return next(each for each in map(Requirement, requires("treefront") or ()) if each.name == "ray")
