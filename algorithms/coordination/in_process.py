"""The executor that runs the branch-and-bound's tasks one after another in this process."""

from algorithms.annealing.schedule import Schedule
from algorithms.budget import Budget
from algorithms.coordination.annealing import Listener
from algorithms.coordination.coordinator import Coordinator, Pace
from algorithms.coordination.node_store import NodeStore
from algorithms.coordination.tasks import Workspace
from algorithms.front import Front
from algorithms.protocol import Sink
from instances.problem import Problem

_TASK_SECONDS = 0.02  # short, since handing out a task costs next to nothing here
_ANNEALING_SHARE = 0.2  # more than on a pool, whose idle workers anneal too


def run_in_process(
    problem: Problem, budget: Budget, sink: Sink, *, schedule: Schedule | None, solver: str, first_stage: str
) -> None:
    """Prove a problem until that is done or the budget is spent. With a counted budget, or none, it is repeatable."""
    timed = budget.seconds is not None and budget.generations is None and budget.evaluations is None
    workspace = Workspace(problem, schedule, seed=0, proves=True, timed=timed)
    pace = Pace(_TASK_SECONDS, _TASK_SECONDS, _ANNEALING_SHARE, budget.seconds, ends_when_stuck=budget == Budget())
    listener = Listener(bound=sink.bound)  # the trees go from the workspace straight to the sink
    coordinator = Coordinator(
        problem, Front(problem), listener, NodeStore(), pace, solver=solver, first_stage=first_stage
    )
    sink.count(nodes=0)
    while not budget.spent(sink) and (task := coordinator.next_task() or coordinator.spare_task()):
        coordinator.merge(task.number, workspace.run(task, budget, sink), workspace.elapsed)
        sink.count(generations=coordinator.effort.generations - sink.generations)
