"""In a study a graph or a variant has one name, and a name means one graph or variant."""

import json
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace

import pandas as pd

from harness.runs.variant import Variant, revision_in
from harness.runs.variant_maker import label_with
from harness.study.contents import Contents, StoredVariant
from harness.terminal import say_notes
from instances import Graph, InputError
from instances.loading import family_of
from instances.problem import Problem


class UniqueNames:
    """Hands out names. A thing keeps its first name, which gets ~2, ~3 and so on if another thing has it already."""

    def __init__(self) -> None:
        self.given: dict[Hashable, str] = {}
        self._taken: set[str] = set()

    def name(self, thing: Hashable, wanted: str) -> str:
        """The name of a thing."""
        if thing not in self.given:
            name, number = wanted, 1
            while name in self._taken:
                number += 1
                name = f"{wanted}~{number}"
            self.given[thing] = name
            self._taken.add(name)
        return self.given[thing]


def unique_names(things: pd.Series, wanted: pd.Series) -> pd.Series:
    """The `UniqueNames` of some things, handed out in their order."""
    names, is_first = UniqueNames(), ~things.duplicated()
    for thing, name in zip(things[is_first], wanted[is_first], strict=True):
        names.name(thing, name)
    return things.map(names.given).astype(str)


def named_graphs(graphs: Iterable[Graph], stored: Contents) -> dict[str, Graph]:
    """Some graphs by hash, under their names in the study. Says how they were read, and which names differ."""
    names, named = dict(stored.graph_names), dict[str, Graph]()
    taken, notes, remarks = set(names.values()), list[str](), list[str]()
    for graph in sorted(dict.fromkeys(graphs), key=lambda graph: (graph.name, graph.content_hash)):
        remarks += graph.remarks()
        graph_hash = graph.content_hash
        if graph_hash not in names:
            names[graph_hash] = graph.name if graph.name not in taken else f"{graph.name}~{graph_hash[:8]}"
            taken.add(names[graph_hash])
            if names[graph_hash] != graph.name:
                notes.append(f"another graph is already called {graph.name}; {graph.source} is {names[graph_hash]}.")
        elif names[graph_hash] != graph.name:
            notes.append(f"{graph.name} is the graph that the study calls {names[graph_hash]}.")
        family = stored.families.get(graph_hash, graph.family)
        if graph.family not in (family, family_of(graph.name, graph.source), Graph.family):
            notes.append(f"the study has {graph.name} in the family {family}, which stays.")
        name = names[graph_hash]
        named.setdefault(graph_hash, graph if name == graph.name else replace(graph, name=name))
    say_notes([*notes, *remarks])
    return named


def named_problems(problems: Iterable[Problem], stored: Contents) -> dict[Problem, Problem]:
    """For each of some problems, the same on its graph's name in the study. Equal ones become one."""
    distinct = list(dict.fromkeys(problems))
    graphs = named_graphs((problem.graph for problem in distinct), stored)
    return {problem: replace(problem, graph=graphs[problem.graph.content_hash]) for problem in distinct}


def with_stored_versions(variants: Iterable[Variant], stored: Contents) -> list[Variant]:
    """The same, where code that the study has to the letter keeps the version that it has there."""
    # The first counts, since a merge gives the same code of a second build another version.
    versions = {(each.name, each.target, each.code.partition("+")[2]): each.version for each in stored.variants[::-1]}

    def adopted(variant: Variant) -> Variant:
        hashes = variant.code.partition("+")[2]
        version = versions.get((variant.name, variant.target, hashes), versions.get((variant.name, None, hashes)))
        return variant if version in (None, variant.version) else replace(variant, version=version or "")

    return list(map(adopted, variants))


def with_telling_labels(variants: Sequence[Variant]) -> list[Variant]:
    """The variants of one command, where those that share a label have the keys in which they differ added to it."""
    sharing, given = defaultdict[str, list[Variant]](list), dict[str, str]()
    for variant in variants:
        sharing[variant.label].append(variant)
        if variant.is_named and given.setdefault(variant.identity, variant.label) != variant.label:
            other = given[variant.identity]
            raise InputError(f"{other} and {variant.label} are the same algorithm with the same parameters.")
    differing = {}
    for label, same in sharing.items():
        names = dict.fromkeys(variant.name for variant in same)
        if len(names) > 1:
            raise InputError(f'{" and ".join(names)} cannot share the label "{label}".')
        configs = [json.loads(each.params) | {"_target_": each.target} for each in same] if len(same) > 1 else [{}]
        differing[label] = [key for key in configs[0] if any(each.get(key) != configs[0][key] for each in configs)]
    return [
        replace(each, label=label_with(each.label, {key: each.config().get(key) for key in differing[each.label]}))
        if differing[each.label]
        else each
        for each in variants
    ]


class Labels:
    """Hands out labels beside those of the variants that a study keeps. A stored label never changes."""

    def __init__(self, kept: Iterable[StoredVariant]) -> None:
        self._names, self._noted = UniqueNames(), set[str]()
        for variant in kept:
            self.label(variant)

    def label(self, variant: Variant | StoredVariant) -> str:
        """The label that a variant has, or is to have, in the study."""
        return self._names.name(_label_key(variant), variant.label)

    def labelled(self, variant: Variant) -> Variant:
        """The variant with its `label`. Says so once if that is not the one that it came with."""
        key = _label_key(variant)
        is_new = key not in self._names.given
        label = self._names.name(key, variant.label)
        if label == variant.label:
            return variant
        if is_new:
            say_notes([f"the study has {variant.label} with other code or parameters; new runs are {label}."])
        elif variant.is_named and not label.startswith(variant.label) and key not in self._noted:
            say_notes([f"the study has {variant.label} under the label {label}, which stays. A report can rename it."])
        self._noted.add(key)
        return replace(variant, label=label)


def _label_key(variant: Variant | StoredVariant) -> str:
    return variant.identity + revision_in(variant.code)
