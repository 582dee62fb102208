"""Public benchmark graphs, by name. The project holds their names only, not their files."""

import os
from pathlib import Path
from typing import NamedTuple

from platformdirs import user_cache_path

from instances.errors import InputError


class Entry(NamedTuple):
    file: str
    position: int | None = None  # among the graphs of the file, from 1


_ESTEIN_SETS = dict.fromkeys((10, 20, 30, 40, 50, 60, 70, 80, 90, 100, 250, 500, 1000), 15) | {10000: 1}
_SANTOS_BOUNDS = {
    "c_v10_a45": (4, 5, 6, 7, 8, 10),
    "c_v15_a105": (4, 8),
    "c_v20_a190": (4, 5, 6, 7, 8, 10),
    "c_v25_a300": (4, 5, 6, 8, 9),
    "s_v20_a50": (4, 5, 6, 7, 8, 9),
    "s_v40_a100": (4, 5, 6),
}

CATALOGUE: dict[str, Entry] = {
    f"estein{n}-{k}": Entry(f"orlib-estein/estein{n}.txt", k)
    for n, sets in _ESTEIN_SETS.items()
    for k in range(1, sets + 1)
} | {
    f"{size}_d{bound}": Entry(f"santos-dcmst/{size}_d{bound}.txt")
    for size, bounds in _SANTOS_BOUNDS.items()
    for bound in bounds
}


def locate(name: str) -> Path:
    """The file of a catalogue name: under $TREEFRONT_DATA, or else in the user's cache folder."""
    folders = [user_cache_path("treefront") / "data"]
    if chosen := os.environ.get("TREEFRONT_DATA"):
        folders.insert(0, Path(chosen).expanduser())
    file = CATALOGUE[name].file
    for folder in folders:
        if (folder / file).is_file():
            return folder / file
    raise InputError(
        f"{name}: its file {file} is not in {' or '.join(map(str, folders))}. "
        "Set TREEFRONT_DATA to the folder that holds it."
    )
