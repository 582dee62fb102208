"""The studies that ship with Treefront, which `baseline:NAME` stands for.

They have the names and hashes of their graphs, and not the graphs, most of which are other people's data.
"""

import os
from pathlib import Path

from instances.errors import InputError, suggestion

BASELINES = Path(__file__).resolve().parents[1] / "baselines"
_PREFIX = "baseline:"


def study_path(given: str | os.PathLike[str]) -> Path:
    """The folder of a study that is named by its path, or as baseline:NAME."""
    if not (isinstance(given, str) and given.startswith(_PREFIX)):
        return Path(given)
    name, names = given.removeprefix(_PREFIX), sorted(folder.name for folder in BASELINES.iterdir())
    if name not in names:
        raise InputError(f'there is no baseline "{name}".{suggestion(name, names)} There are: {", ".join(names)}.')
    return BASELINES / name


def is_baseline(study: Path) -> bool:
    """Whether a folder is one of the baselines."""
    return study.resolve().parent == BASELINES


def output_folder(study: Path) -> Path:
    """The folder into which a study's report and exports go by default. Nothing is written into a baseline."""
    return Path("outputs", f"baseline-{study.name}") if is_baseline(study) else study


def require_writable(study: Path) -> None:
    """Raise InputError for a baseline."""
    if is_baseline(study) or str(study).startswith(_PREFIX):
        raise InputError(
            "a baseline cannot be changed. Use a study of your own, and load both, or copy it with treefront merge."
        )
