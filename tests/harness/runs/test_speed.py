"""Time limits in the seconds of the reference machine, and comparisons across speeds."""

import multiprocessing
from dataclasses import replace
from logging.handlers import BufferingHandler
from tempfile import TemporaryFile
from unittest.mock import patch

import numpy as np
import pytest

import treefront
from algorithms import Budget
from algorithms.kernels.random import random_stream
from harness.pool.worker.runner import Runner
from harness.runs import speed
from harness.runs.journal import Journal
from harness.runs.result import Provenance
from tests.support.running import treefront as run_command
from tests.support.studies import result_of, write_study


def test_the_kernel_that_defines_the_reference_second_does_not_change():
    costs, tour, stream = np.arange(64.0).reshape(8, 8) ** 2 % 7 / 7, np.arange(8), random_stream(0)
    speed.anneal_tour(costs, tour, stream, 1000)
    assert tour.tolist() == [0, 1, 5, 6, 2, 4, 3, 7]
    assert (speed._CITIES, speed._MOVES, speed._HEAT, speed._REFERENCE_MOVES_PER_SECOND) == (256, 50_000, 0.1, 5e7)


class OneTree:
    def solve(self, graph, budget, seed, sink):
        sink.offer(np.arange(graph.n) - 1)
        sink.note("limit", budget.seconds)
        sink.note("offered", sink.seconds)


@pytest.mark.parametrize(("is_scaled", "limit"), [(True, 12.0), (False, 3.0)])
def test_a_slow_worker_gets_more_of_its_own_seconds_and_stores_the_reference_s(is_scaled, limit):
    run = result_of("euclidean-n6-s1", "rgh", evaluations=1).run._replace(budget=Budget(seconds=3))
    _, far_end = pipe = multiprocessing.Pipe()
    with TemporaryFile() as file, patch.object(speed, "measure_speed", lambda: 0.25), patch("gc.freeze"):
        runner = Runner(far_end, Journal(file.fileno()), BufferingHandler(9), is_scaled)
        with (
            patch("harness.pool.worker.runner._built", lambda variant: OneTree()),
            patch("harness.runs.clock.Clock.seconds", 2.0),
        ):
            outcome, provenance = runner._make(run, None)
    assert pipe[0].recv().speed == provenance.speed == 0.25 and provenance.reference_time == is_scaled
    assert outcome.details == {"limit": limit, "offered": 2.0}
    assert outcome.wall_seconds == outcome.trace["seconds"][0] == 2.0 * 3 / limit


def test_a_sweep_stores_each_worker_s_speed(tmp_path):
    keys = "instance=euclidean-n9-s1", "algorithm=rgh", "time_limit=0.1", "study=s"
    assert "cannot be swept" in run_command(tmp_path, "sweep", *keys, "time_scale=auto,2", status=2).stderr
    run_command(tmp_path, "sweep", *keys, "time_scale=auto")
    (run,) = treefront.load(tmp_path / "s").runs.itertuples()
    assert run.reference_time and run.speed > 0 and (run.time_limit, run.budget) == (0.1, "0.1 s")
    assert run.wall_seconds >= 0.1


def on(host, name, **provenance):
    results = [result_of(f"euclidean-n9-s{k}", name, evaluations=5000 if name == "anneal" else 1) for k in range(7)]
    return [
        each._replace(
            run=each.run._replace(budget=replace(each.run.budget, seconds=9, evaluations=None)),
            provenance=Provenance(host=host, **provenance),
        )
        for each in results
    ]


@pytest.mark.parametrize(
    ("mine", "theirs", "finding", "has_winner"),
    [
        ({"speed": 1.0}, {"speed": 1.1}, None, True),
        ({"speed": 2.0, "reference_time": True}, {"speed": 0.5, "reference_time": True}, None, True),
        ({"speed": 2.0}, {"speed": 1.0}, "anneal ran at 2 times the speed of nsga2", False),
        ({"speed": 0.5}, {"speed": 0.5, "reference_time": True}, "nsga2 ran at 2 times the speed of anneal", False),
        ({"speed": 1.1}, {"speed": 3.0, "reference_time": True}, "timed in their machine's seconds", True),
        ({}, {"speed": 1.0, "reference_time": True}, "the speed at which anneal ran is not known", False),
    ],
)
def test_no_comparison_across_speeds_is_silent(mine, theirs, finding, has_winner, tmp_path, capfd):
    paths = (
        write_study(tmp_path / "a", on("a", "anneal", **mine)),
        write_study(tmp_path / "b", on("b", "nsga2", **theirs)),
    )
    study = treefront.load(*paths)
    capfd.readouterr()
    study.ranking()
    warned, (_, winner, sentences) = capfd.readouterr().err, study.verdict().iloc[0]
    assert (winner == "anneal") == has_winner
    for text in (warned, " ".join(sentences)):
        assert finding in text if finding else "not equal work" not in text
