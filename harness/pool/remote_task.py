"""A coordinator's task on its way to a worker and back."""

import io
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from algorithms import Budget, Sink
from algorithms.annealing.schedule import Schedule
from algorithms.coordination.node_task import NodeTask, SearchResult
from algorithms.coordination.tasks import Task, TaskResult, Workspace
from algorithms.layered.search_node import CertificateWriter, SearchNode
from algorithms.scale import Scale
from instances import Graph

_WORKSPACES_KEPT = 4
# The names of `SearchNode.arrays` in a packed node. Checkpoints hold them, so they cannot change.
_ARRAY_NAMES = "shape start tail cost ends paid lower use vertex first last price nodes arc_use entering by_step"
_ARRAY_NAMES += " children degree_price"  # only under a limit on degrees
workspaces: dict[str, Workspace] = {}  # of this process, by run, the most recently used last


@dataclass(frozen=True)
class RemoteTask:
    """A task with all that a worker needs to run it. The states of nodes travel packed."""

    task: Task
    run_id: str
    schedule: Schedule | None
    proves: bool
    new_writer: Callable[[Scale], CertificateWriter] | None

    def solve(self, graph: Graph, budget: Budget, seed: int, sink: Sink) -> TaskResult:
        """Run the task in this process's workspace for its run."""
        task = self.task
        if isinstance(task, NodeTask):
            task = replace(task, state=task.state and _unpacked(task.state), is_remote=True, new_writer=self.new_writer)
            if task.scale and not task.state:
                return TaskResult(search=SearchResult(damaged=True))
        workspace = workspaces.pop(self.run_id, None) or Workspace(
            sink.problem, self.schedule, seed, proves=self.proves, timed=True
        )
        result = workspace.run(task, budget, sink)
        workspaces[self.run_id] = workspace  # only now, since an exception may leave it broken
        if len(workspaces) > _WORKSPACES_KEPT:
            del workspaces[next(iter(workspaces))]
        search = result.search
        if search:
            nodes = [node._replace(state=node.state and _packed(node.state)) for node in search.nodes]
            return result._replace(search=search._replace(nodes=nodes))
        return result


def _packed(node: SearchNode) -> bytes:
    arrays = dict(zip(_ARRAY_NAMES.split(), node.arrays(), strict=False))
    archive = io.BytesIO()
    np.savez(archive, allow_pickle=False, **arrays)
    packed = pa.BufferOutputStream()
    with pa.CompressedOutputStream(packed, "zstd") as stream:
        stream.write(archive.getbuffer())
    return packed.getvalue().to_pybytes()


def _unpacked(state: bytes) -> SearchNode | None:
    """None if the bytes are damaged, which the checksums of NumPy's archive show."""
    try:
        archive = np.load(io.BytesIO(pa.CompressedInputStream(pa.BufferReader(state), "zstd").read()))
        return SearchNode.from_arrays([archive[name] for name in _ARRAY_NAMES.split()[: len(archive.files)]])
    except MemoryError:
        raise
    except Exception:  # Arrow, zipfile and NumPy each have errors of their own
        return None
