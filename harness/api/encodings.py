"""Measuring an encoding from Python."""

import os
from collections.abc import Mapping
from typing import Any, cast

import pandas as pd

from algorithms.encodings.properties import sample_properties
from algorithms.evolutionary import Nsga2
from algorithms.kernels.least_diameter import least_diameter_tree
from algorithms.kernels.spanning import minimum_spanning_tree
from harness.config.composer import hydra_session
from harness.config.multirun import compose_variant
from instances import InputError, load_instance
from instances.parameters import require_count


def measure_encoding(
    graph: Any,
    encoding: Any = None,
    *,
    crossover: Any = None,
    mutation: Any = None,
    samples: int = 1000,
    seed: int = 0,
    read: Mapping[str, Any] | None = None,
    config_dir: str | os.PathLike[str] | None = None,
) -> pd.DataFrame:
    """A row for each of some random genotypes. The encoding and its operators are given as to `nsga2`.

    `diameter` and `cost` are those of its tree. `edges_changed` by one mutation is the locality. `inherited` is the
    heritability: of its child with another random genotype, the share of edges that a parent has.
    """
    require_count("samples", samples)
    require_count("seed", seed, least=0)
    loaded, choice = (
        load_instance(graph, **(read or {})),
        {"encoding": encoding, "crossover": crossover, "mutation": mutation},
    )
    if loaded.m < loaded.n:
        raise InputError(f"{loaded.name} is a tree, so all its genotypes would be the same.")
    with hydra_session(config_dir) as composer:
        method = cast(Nsga2, compose_variant(composer, "nsga2", choice).build())
    cheapest = minimum_spanning_tree(loaded)
    limits = range((least_diameter_tree(loaded) or cheapest).diameter, cheapest.diameter + 1)
    return pd.DataFrame(sample_properties(method.variation(loaded, limits, seed), samples, seed))
