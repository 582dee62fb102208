"""In a study a graph or a variant has one name, and a name means one graph or variant."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from harness.runs.variant import Variant, version_of
from harness.study.contents import Contents, StoredVariant
from instances import Graph


def named_graphs(graphs: Iterable[Graph], stored: Contents, notes: list[str]) -> dict[str, Graph]:
    """Some graphs by hash, under their names in the study. What their user should know is added to `notes`."""
    names, named = dict(stored.graph_names), dict[str, Graph]()
    taken, remarks = set(names.values()), list[str]()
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
        named.setdefault(graph_hash, replace(graph, name=names[graph_hash]))
    notes += remarks
    return named


def told_apart(variants: Sequence[Variant], stored: Contents) -> list[Variant]:
    """The same, where those that differ in nothing but their class have that in their labels.

    The first class that a study meets keeps the run ids that leave the class out, which stored studies have.
    """
    classes: defaultdict[str, dict[str, None]] = defaultdict(dict)
    known: Sequence[StoredVariant | Variant] = [*stored.variants, *variants]
    for variant in known:
        if variant.target:
            classes[variant.identity][variant.target] = None
    distinct = []
    for variant in variants:
        if len(classes[variant.identity]) > 1:
            first = next(iter(classes[variant.identity]))
            rest = variant.label.removeprefix(variant.name).removeprefix("(")
            label = f"{variant.name}(_target_={variant.target}{f', {rest}' if rest else ')'}"
            variant = replace(variant if variant.target == first else variant.told_apart(), label=label)
        distinct.append(variant)
    return distinct


class Labels:
    """Hands out labels beside those of the variants that a study keeps."""

    def __init__(self, kept: Iterable[StoredVariant], notes: list[str]) -> None:
        self._labels = {(each.identity, version_of(each.code)): each.label for each in kept}
        self._owners = {label: identity for (identity, _), label in self._labels.items()}
        self._notes = notes

    def labelled(self, variant: Variant) -> Variant:
        """The variant with the label that it has, or is to have, in the study."""
        key, label = (variant.identity, version_of(variant.code)), variant.label
        if key not in self._labels:
            if self._owners.get(label, variant.identity) != variant.identity:  # its class's defaults have changed
                label += "~" + hashlib.sha256(variant.identity.encode()).hexdigest()[:6]
                self._notes.append(f"the study has {variant.label} with other parameters; new runs are {label}.")
            if label in self._owners:
                older = label
                label = next(f"{label}~{k}" for k in range(2, 10**9) if f"{label}~{k}" not in self._owners)
                self._notes.append(f"the study has {older} from other code; new runs are {label}.")
            self._labels[key], self._owners[label] = label, variant.identity
        return variant if self._labels[key] == variant.label else replace(variant, label=self._labels[key])
