"""The thesis's models, as formulations."""

import mip

from algorithms.exact.formulation import Formulation
from algorithms.mip_models.flow_model import add_flows
from algorithms.mip_models.mtz_model import add_mtz
from algorithms.mip_models.tree_model import Choice, Edge
from instances import Graph


class Mtz(Formulation):
    """The thesis's Models 1 and 2."""

    def formulate(self, model: mip.Model, graph: Graph, edges: list[Edge], limit: int) -> list[Choice]:
        """See `Formulation.formulate`."""
        return add_mtz(model, graph, edges, limit)


class Flow(Formulation):
    """Model 3 with its cost objective (15), and the diameter (16) held at the limit."""

    def formulate(self, model: mip.Model, graph: Graph, edges: list[Edge], limit: int) -> list[Choice]:
        """See `Formulation.formulate`."""
        return add_flows(model, graph, edges, limit)
