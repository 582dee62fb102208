"""What changes when the command was given to `ray job submit`."""

import os
from pathlib import Path

_UPLOADS = "working_dir_files"  # the folder in which Ray unpacks a job's files, and later deletes them


def in_ray_job() -> bool:
    """Whether this process is part of a submitted Ray job."""
    return "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ


def lasting(path: Path) -> Path:
    """A path among a job's uploaded files is moved to the home folder."""
    parts = Path(os.path.normpath(path.absolute())).parts
    if not in_ray_job() or _UPLOADS not in parts:
        return path
    return Path.home().joinpath(*parts[parts.index(_UPLOADS) + 2 :] or ["study"])
