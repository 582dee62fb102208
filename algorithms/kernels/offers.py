"""The forms in which an algorithm may offer a tree."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from algorithms.kernels.trees import InvalidTreeError, tree_from_edges


def as_parents(n: int, tree: Any) -> np.ndarray:
    """An array of parents, from each vertex's parent or from pairs of vertices. It is left for `score` to check."""
    try:
        given = np.asarray(list(tree) if isinstance(tree, Iterable) and not hasattr(tree, "__array__") else tree)
    except ValueError:
        raise InvalidTreeError("expected a parent for each vertex, or pairs of vertices") from None
    if given.ndim < 2 and given.size:
        return given
    if given.size and (given.shape[1:] != (2,) or given.dtype.kind not in "iu"):
        raise InvalidTreeError(f"an edge is a pair of whole numbers; got {given.dtype} of shape {given.shape}")
    if len(given) != n - 1 or given.size != 2 * (n - 1):
        raise InvalidTreeError(f"expected {n - 1} edges or {n} parents, got {given.size // 2} edges")
    if given.size and not 0 <= given.min() <= given.max() < n:
        raise InvalidTreeError(f"the ends of an edge must be between 0 and {n - 1}")
    parent = tree_from_edges(n, given)
    if np.count_nonzero(parent < 0) != 1:
        raise InvalidTreeError("the edges repeat or form a cycle, so they do not join all vertices")
    return parent
