"""From what a user names as an instance to a graph."""

import glob
import os
import re
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from instances.catalogue import CATALOGUE
from instances.errors import InputError, suggestion
from instances.generators import generate, is_generator_name
from instances.graph import Graph
from instances.options import ReadOptions
from instances.rules.options import RuleOptions

_CATALOGUE_ONLY = "catalogue:"


def load_instance(instance: Any, **options: Any) -> Graph:
    """The graph of a catalogue name, a generator name, a path, or `path@K` for a file's K-th graph; or of a
    NetworkX graph, a NumPy or SciPy matrix, or a DataFrame. `options` are those of `ReadOptions`.
    """
    return load_graph(instance, ReadOptions(**options))


def load_graph(instance: Any, reading: ReadOptions, *, connected: bool = True) -> Graph:
    """The same. Unless it has to be `connected`, a graph in several parts is not refused.

    Readers are imported only here: workers, which are sent their graphs, start sooner without them.
    """
    if isinstance(instance, Graph):
        return instance
    if isinstance(instance, str | os.PathLike):
        graph = _load_named(os.fspath(instance), reading, connected)
        graph = replace(graph, family=family_of(graph.name, graph.source))
    else:
        from instances.readers.objects import object_graph
        from instances.readers.questions import read_or_ask
        from instances.readers.source import Source

        graph = read_or_ask(lambda own: object_graph(Source("graph", own, connected=connected), instance), reading)
        graph = replace(graph, source=type(instance).__name__)
    graph.origin.reading = reading
    return graph


def family_of(name: str, source: str) -> str:
    """A graph's family, unless its user gives one: its generator, its set of the catalogue, or its file's folder.

    >>> family_of("path-n9-m12-s1", "generated"), family_of("eil76", "tsplib/eil76.tsp"), family_of("a", "a.csv")
    ('path', 'tsplib', 'other')
    """
    if source == "generated":
        return name.partition("-")[0] if is_generator_name(name.partition("(")[0]) else source
    return Path(source).parent.name.strip(".") or Graph.family


def under_rules(graph: Graph, rules: RuleOptions) -> Graph:
    """The graph under some rules, if there are any. Roots and existing links may join its parts."""
    if not rules.given():
        return graph
    from instances.rules.applying import with_rules  # it imports the readers of tables, which takes a while

    return with_rules(graph, rules)


def expand_instances(pattern: str) -> list[str]:
    """The catalogue names or the files that a glob matches. Anything but a glob stands for itself."""
    path, position = split_position(pattern)
    if not re.search(r"[*?\[]", pattern) or _exists(path):
        return [pattern]
    prefix = _CATALOGUE_ONLY if pattern.startswith(_CATALOGUE_ONLY) else ""
    names = [prefix + name for name in CATALOGUE if fnmatchcase(prefix + name, pattern)]
    found = sorted(glob.glob(str(path), recursive=True))  # noqa: PTH207 (the pattern may be absolute)
    files = [f"./{file}" if file in CATALOGUE else file for file in found if Path(file).is_file()]
    if names and files:
        raise _ambiguous(pattern)
    if not names and not files:
        raise InputError(f'instance "{pattern}" matches no file and no catalogue name.')
    return names or [file if position is None else f"{file}@{position}" for file in files]


def _load_named(instance: str, options: ReadOptions, connected: bool) -> Graph:
    path, position = split_position(instance)
    name = instance.removeprefix(_CATALOGUE_ONLY)
    entry = CATALOGUE.get(name)
    if entry is not None:
        if path.is_file():
            raise _ambiguous(instance)
        from instances.fetching import download, find

        needed = dict(word.split("=") for word in entry.source.reading.split())
        own = ReadOptions(component=options.component, **needed)  # the caller's other options are for their own files
        graph = _read(find(entry.source) or download(entry.source), entry.position, own, connected)
        return replace(graph, name=name, source=entry.source.file, reading="")
    if _exists(path):
        stem = Path(path.name.removesuffix(".gz")).stem.encode(errors="backslashreplace").decode()
        return replace(
            _read(path, position, options, connected),
            name=stem if position is None else f"{stem}-{position}",
            source=instance,
        )
    if is_generator_name(instance):
        return replace(generate(instance), source="generated")
    raise InputError(
        f'instance "{instance}": no such file, catalogue name or generator name.{suggestion(instance, CATALOGUE)}'
    )


def _read(path: Path, position: int | None, options: ReadOptions, connected: bool) -> Graph:
    from instances.readers.files import file_graph
    from instances.readers.questions import read_or_ask
    from instances.readers.source import Source

    return read_or_ask(lambda own: file_graph(Source(str(path), own, position, connected=connected), path), options)


def _ambiguous(instance: str) -> InputError:
    return InputError(
        f'instance "{instance}" fits files and the catalogue. Write ./{instance} or {_CATALOGUE_ONLY}{instance}.'
    )


def split_position(instance: str) -> tuple[Path, int | None]:
    """The path in `path@K`, and K if there is one."""
    whole = home_expanded(instance)
    match = re.fullmatch(r"(.+)@([0-9]{1,9})", instance)
    if match and not _exists(whole):
        return home_expanded(match[1]), int(match[2])
    return whole, None


def home_expanded(text: str) -> Path:
    """A path in which ~/ stands for the home folder, if no shell has expanded it."""
    return Path(text).expanduser() if text.startswith("~/") else Path(text)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:
        return False
