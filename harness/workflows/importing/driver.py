"""An import from start to end: read, check, store."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import yaml

from harness.runs.result import Result
from harness.runs.variant import IMPORTED
from harness.study.contents import Contents, read_contents
from harness.study.naming import named_graphs
from harness.study.published import published_file, read_published
from harness.study.reader import read_graphs
from harness.study.selection import unknown_name
from harness.study.writer import StudyWriter
from harness.workflows.importing.costs import published_rows
from harness.workflows.importing.results_file import ResultsFile
from harness.workflows.importing.trees import imported_runs
from instances import Graph, InputError, load_instance
from instances.catalogue import CATALOGUE
from instances.generators import generate, is_generator_name
from instances.loading import family_of, under_rules
from instances.options import ReadOptions
from instances.rules.naming import SiteNames
from instances.rules.options import RuleOptions


class ImportRequest(NamedTuple):
    """What `treefront import` is asked to do."""

    study: Path
    path: Path
    algorithm: str
    time_limit: float | None = None
    whole_fronts: bool = False
    reading: ReadOptions = ReadOptions()


class Imported(NamedTuple):
    """What an import adds to a study, with the notes for its user."""

    results: list[Result]
    published: pd.DataFrame
    graphs: list[Graph]
    notes: list[str]


def import_results(request: ImportRequest, command: str) -> Imported:
    """Add a file's results to a study, all or none. The study is made if there is none."""
    if not request.algorithm.strip():
        raise InputError("--algorithm needs a name.")
    if not request.study.exists():
        _checked(request)  # so that a bad file leaves no empty study
    with StudyWriter(request.study) as writer:
        imported = _checked(request)
        published = pd.concat([read_published(request.study), imported.published])
        files = [published_file(request.study, published)] if len(imported.published) else []
        writer.begin_sweep(yaml.safe_dump({"command": command}), imported.graphs, more=files)
        for result in imported.results:
            writer.add(result)
    return imported


def _checked(request: ImportRequest) -> Imported:
    file, contents = ResultsFile(request.path, request.reading), read_contents(request.study)
    published, name = read_published(request.study), request.algorithm
    if any(each.label == name and each.target != IMPORTED for each in contents.variants):
        raise InputError(f"the study has runs of its own that are called {name}. Choose another --algorithm.")
    graphs = _graphs(file, request.study, contents)
    if "parent" in file or "edges" in file:
        runs = imported_runs(file, graphs, name, request.time_limit, whole_fronts=request.whole_fronts)
        for row, result in runs.items():
            if contents.find(result.run.id) is not None:
                raise file.error(row, f"the study has this run of {name} already. Drop it first.")
        return Imported(list(runs.values()), published[:0], graphs, file.source.notes)
    if "best" not in file and "mean" not in file:
        raise file.header_error('it needs trees in a column "parent" or "edges", or costs in "best" or "mean".')
    if request.time_limit or request.whole_fronts:
        raise InputError("--time-limit and --fronts are for trees, and this file has only costs.")
    return Imported([], published_rows(file, graphs, name, published), graphs, file.source.notes)


def _graphs(file: ResultsFile, study: Path, contents: Contents) -> list[Graph]:
    """The graph of each row. A name is never taken for a path, so that no file makes us open another."""
    stored = {graph.name: graph for _, graph in read_graphs(study)}
    keys, found = list(zip(file.texts("instance"), file.texts("root"), strict=True)), dict[tuple[str, str], Graph]()
    for row, key in enumerate(keys):
        if key not in found:
            try:
                found[key] = _graph(*key, stored)
            except InputError as error:
                raise file.error(row, str(error)) from None
    named = named_graphs([graph for graph in found.values() if stored.get(graph.name) is not graph], contents)
    by_hash = named | {graph.content_hash: graph for graph in stored.values()}
    return [by_hash[found[key].content_hash] for key in keys]


def _graph(name: str, root: str, stored: dict[str, Graph]) -> Graph:
    """A graph by its name, with the roots that a cell names, if it names any."""
    if not root:
        return stored.get(name) or _public_graph(name, stored)
    # A sweep over several roots adds each to the name.
    own = [graph for key, graph in stored.items() if key == name or key.startswith(f"{name}(root=")]
    for graph in own:
        if np.array_equal(graph.rules.roots, SiteNames(graph).roots(root)):
            return graph
    plain = next((graph for graph in own if not graph.rules.identity()), None)
    if own and not plain and name not in CATALOGUE and not is_generator_name(name):
        raise InputError(f"the study has {name} only under other roots or rules. Sweep it with this root first.")
    graph = under_rules(plain or _public_graph(name, stored), RuleOptions(root=root))
    return replace(graph, name=f"{name}(root={root})") if own else graph


def _public_graph(name: str, stored: dict[str, Graph]) -> Graph:
    if name in CATALOGUE:
        return load_instance(f"catalogue:{name}")
    if is_generator_name(name):
        return replace(generate(name), source="generated", family=family_of(name, "generated"))
    raise unknown_name("instance", name, stored)
