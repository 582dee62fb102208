"""Graphs, and the ways to get one: files, generators and the catalogue."""

from instances.errors import InputError
from instances.graph import Graph
from instances.loading import expand_instances, load_instance

__all__ = ["Graph", "InputError", "expand_instances", "load_instance"]
