"""The keys that hold for a whole sweep."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from harness.config.keys import AUTO
from harness.config.ray_job import in_ray_job, lasting
from instances import InputError
from instances.parameters import require_count, require_flag

_UNITS = {"k": 1, "m": 2, "g": 3, "t": 4}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The keys that hold for a whole sweep, checked."""

    study: Path
    memory_limit: int | None = None  # bytes
    reference_time: bool = False  # time_scale=auto
    rerun: bool = False
    dry_run: bool = False
    address: str | None = None
    workers: int | None = None
    environment: tuple[tuple[str, str], ...] = ()  # of every run
    new_study: bool = False  # it is named after this second, and not to be shared with a sweep that starts in it too

    def __post_init__(self) -> None:
        require_flag("rerun", self.rerun)
        require_flag("dry_run", self.dry_run)
        require_count("ray.workers", self.workers, optional=True)


def settings_from(values: Mapping[str, Any], environment: Mapping[str, str], study_as_written: Any) -> Settings:
    """The settings that some resolved values give."""
    if values["study"] in (None, "") or isinstance(values["study"], list | dict):
        raise InputError("study must name a folder.")
    if AUTO in values["time_scale"] and len(values["time_scale"]) > 1:
        raise InputError("time_scale=auto cannot be swept with other values. Sweep time_limit instead.")
    address = values["ray.address"] or ("auto" if in_ray_job() else "local")
    return Settings(
        study=lasting(Path(str(values["study"])).expanduser()),
        memory_limit=parse_memory_limit(values["memory_limit"]),
        reference_time=AUTO in values["time_scale"],
        rerun=values["rerun"],
        dry_run=values["dry_run"],
        address=None if address == "local" else str(address),
        workers=values["ray.workers"],
        environment=tuple(environment.items()),
        new_study=bool(re.search(r"\$\{now:[^}]*%[STXcs]", str(study_as_written))),
    )


def parse_memory_limit(value: object) -> int | None:
    """Bytes, from text such as 500MB or 2GiB.

    >>> parse_memory_limit("1.5GB"), parse_memory_limit("2 MiB")
    (1500000000, 2097152)
    """
    if value is None:
        return None
    match = re.fullmatch(r"([0-9]*\.?[0-9]+) *([kmgt])(i?)b?", str(value).strip().lower())
    if not match or not float(match[1]):
        raise InputError(f"memory_limit must be a positive size with a unit, such as 500MB or 2GB; got {value!r}")
    return int(float(match[1]) * (1024 if match[3] else 1000) ** _UNITS[match[2]])
