"""In a study a graph or a variant has one name, and a name means one graph or variant."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from harness.runs.variant import Variant, identity_without_limit, version_of, without_limit
from harness.runs.variant_maker import label_with
from harness.study.contents import Contents, StoredVariant
from instances import Graph, InputError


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


def with_distinct_labels(variants: Sequence[Variant]) -> list[Variant]:
    """The same, where those that were given one label have the parameters in which they differ added to it."""
    sharing, given = defaultdict[str, list[Variant]](list), dict[tuple[str, str], str]()
    for variant in variants:
        if variant.is_named:
            sharing[variant.label].append(variant)
            if (other := given.setdefault((variant.identity, variant.target), variant.label)) != variant.label:
                raise InputError(f"{other} and {variant.label} are the same algorithm with the same parameters.")
    differing = {}
    for label, same in sharing.items():
        if len(names := dict.fromkeys(variant.name for variant in same)) > 1:
            raise InputError(f'{" and ".join(names)} cannot share the label "{label}".')
        params = [json.loads(variant.params) for variant in same]
        differing[label] = [key for key in params[0] if any(each.get(key) != params[0][key] for each in params)]
    return [
        replace(each, label=label_with(each.label, {key: each.config().get(key) for key in differing[each.label]}))
        if each.is_named
        else each
        for each in variants
    ]


def told_apart(variants: Sequence[Variant], stored: Contents) -> list[Variant]:
    """The same, where those that differ in nothing but their class have that in their labels.

    The first class that a study meets keeps the run ids that leave the class out, which stored studies have.
    """
    classes: defaultdict[str, dict[str, None]] = defaultdict(dict)
    known: Sequence[StoredVariant | Variant] = [*stored.variants, *variants]
    for variant in known:
        if variant.target:
            classes[variant.identity][variant.target] = None
    codes: dict[tuple[str, str], str] = {}
    for variant in variants:
        if codes.setdefault((variant.identity, variant.target), variant.code) != variant.code:
            raise InputError(f"two versions of {variant.label} have the same names and parameters. Rename one's code.")
    distinct = []
    for variant in variants:
        if len(classes[variant.identity]) > 1:
            first = next(iter(classes[variant.identity]))
            rest = variant.label.removeprefix(variant.name).removeprefix("(")
            label = f"{variant.name}(_target_={variant.target}{f', {rest}' if rest else ')'}"
            label = variant.label if variant.is_named else label
            variant = replace(variant if variant.target == first else variant.told_apart(), label=label)
        distinct.append(variant)
    return distinct


class Labels:
    """Hands out labels beside those of the variants that a study keeps."""

    def __init__(self, kept: Iterable[StoredVariant], notes: list[str]) -> None:
        self._labels = {_label_key(each): each.label for each in kept}
        self._owners = {label: identity for (identity, _), label in self._labels.items()}
        self._notes = notes

    def labelled(self, variant: Variant) -> Variant:
        """The variant with the label that it has, or is to have, in the study."""
        key, label = _label_key(variant), variant.label
        identity = key[0]
        if key not in self._labels:
            if self._owners.get(label, identity) != identity:  # its class's defaults have changed
                label += "~" + hashlib.sha256(identity.encode()).hexdigest()[:6]
                self._notes.append(f"the study has {variant.label} with other parameters; new runs are {label}.")
            if label in self._owners:
                older = label
                label = next(f"{label}~{k}" for k in range(2, 10**9) if f"{label}~{k}" not in self._owners)
                self._notes.append(f"the study has {older} from other code; new runs are {label}.")
            self._labels[key], self._owners[label] = label, identity
        elif variant.is_named and not self._labels[key].startswith(label):
            note = f"the study has {label} under the label {self._labels[key]}, which stays. A report can rename it."
            if note not in self._notes:
                self._notes.append(note)
        return variant if self._labels[key] == variant.label else replace(variant, label=self._labels[key])


def _label_key(variant: StoredVariant | Variant) -> tuple[str, str]:
    """What a label stands for. One that names no diameter limit serves for all limits."""
    names_limit = without_limit(variant.label) != variant.label
    return variant.identity if names_limit else identity_without_limit(variant.identity), version_of(variant.code)
