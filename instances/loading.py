"""From what a user types as an instance to a graph."""

import glob
import re
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

from instances.catalogue import CATALOGUE, locate
from instances.errors import InputError, suggestion
from instances.generators import generate, is_generator_name
from instances.graph import Graph
from instances.readers import read_graph


def load_instance(instance: str) -> Graph:
    """The graph of a catalogue name, a generator name, a path, or `path@K` for a file's K-th graph."""
    if instance in CATALOGUE:
        entry = CATALOGUE[instance]
        return replace(read_graph(locate(instance), entry.position), name=instance, source=entry.file)
    path, position = _split_position(instance)
    if _exists(path):
        graph = read_graph(path, position)
        name = path.stem if position is None else f"{path.stem}-{position}"
        return replace(graph, name=name, source=instance)
    if is_generator_name(instance):
        return replace(generate(instance), source="generated")
    raise InputError(
        f'instance "{instance}": no such file, catalogue name or generator name.{suggestion(instance, CATALOGUE)}'
    )


def expand_instances(pattern: str) -> list[str]:
    """The catalogue names that a glob matches, or else the files. Anything but a glob stands for itself."""
    path, position = _split_position(pattern)
    if not re.search(r"[*?\[]", pattern) or _exists(path):
        return [pattern]
    suffix = "" if position is None else f"@{position}"
    matches = [name for name in CATALOGUE if fnmatchcase(name, pattern)] or [
        file + suffix
        for file in sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207 (the pattern may be absolute)
        if Path(file).is_file()
    ]
    if not matches:
        raise InputError(f'instance "{pattern}" matches no file and no catalogue name.')
    return matches


def _split_position(instance: str) -> tuple[Path, int | None]:
    whole = _home_expanded(instance)
    match = re.fullmatch(r"(.+)@([0-9]{1,9})", instance)
    if match and not _exists(whole):
        return _home_expanded(match[1]), int(match[2])
    return whole, None


def _home_expanded(text: str) -> Path:
    return Path(text).expanduser() if text.startswith("~/") else Path(text)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
