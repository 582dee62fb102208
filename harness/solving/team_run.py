"""One run on several cores."""

import math
from collections.abc import Iterator
from dataclasses import replace

from algorithms.kernels.trees import score
from harness.cluster.local import local_ray
from harness.errors import SweepError, last_line
from harness.runs.clock import Clock
from harness.runs.execution import INTERRUPTED
from harness.runs.journal import Report
from harness.runs.outcome import Outcome
from harness.runs.recorder import Recorder
from harness.runs.run import Run
from harness.runs.status import Status
from instances import Graph


def execute_in_team(graph: Graph, run: Run, workers: int) -> Outcome:
    """Each member has the whole time limit on its own clock. Ctrl-C keeps the trees reported so far."""
    with local_ray(workers):
        import ray

        from harness.solving.team_members import Board, run_member

        board, shared = ray.remote(num_cpus=0)(Board).remote(), ray.put(graph)
        calls = [
            run_member.remote(shared, run.variant, run.budget, run.seed, board, k, workers) for k in range(workers)
        ]
        try:
            members = ray.get(calls)
        except KeyboardInterrupt:
            members = []
        except ray.exceptions.RayError as error:
            raise SweepError(f"a worker failed: {last_line(error)}") from None
        posts = ray.get(board.exchange.remote(-1, [], 0))

    recorder = Recorder(graph, run.budget, Clock())
    for report in _combined(graph, sorted(posts, key=lambda post: post[1].seconds), workers):
        recorder.apply(report)
    return replace(
        recorder.outcome() if members else recorder.outcome(Status.ERROR, INTERRUPTED),
        wall_seconds=max([member.wall_seconds for member in members] or [post[1].seconds for post in posts] or [0.0]),
        cpu_seconds=sum(member.cpu_seconds for member in members),
        evaluations=sum(member.evaluations for member in members),
        generations=max((member.generations for member in members), default=0),
    )


def _combined(graph: Graph, posts: list[tuple[int, Report]], workers: int) -> Iterator[Report]:
    """The members' reports as those of one run. See `Team` for whose bounds hold when."""
    one_diameter = any(report.kind == "restrict" for _, report in posts)
    bounds: dict[int, list[float]] = {}
    for member, report in posts:
        if report.kind == "offer":
            yield report._replace(arguments=(score(graph, report.arguments[0].parent),))
        elif report.kind == "bound" and one_diameter:
            diameter, cost = report.arguments
            each = bounds.setdefault(diameter, [-math.inf] * workers)
            each[member] = max(each[member], cost)
            if min(each) > -math.inf:
                yield report._replace(arguments=(diameter, min(each)))
        else:
            yield report
