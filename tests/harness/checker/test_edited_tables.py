"""`verify --certificates` on studies whose tables have been edited or damaged."""

import io
import json
import math
import random
import shutil
from contextlib import redirect_stdout, suppress

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import harness
from harness.cli.main import main
from harness.study.schema import RUN_COLUMNS, SCHEMAS, part_path
from instances import InputError, load_instance
from tests.support.effort import THOROUGH
from tests.support.inline_pool import inline_pool
from tests.support.oracle import optimum_within, true_front

GRAPHS = ["euclidean-n7-s2", "random-n7-s2", "cycle-n7-m9-s1"]


@pytest.fixture(scope="module")
def proved(tmp_path_factory):
    """Whole fronts, single limits, a limit that no tree meets, an open proof, and runs of other algorithms."""
    path = tmp_path_factory.mktemp("proved") / "study"
    with inline_pool():
        harness.prove(instance=GRAPHS[:2], study=path)
        harness.prove(instance=GRAPHS[2], diameter=[2, 4], study=path)
        harness.prove(instance=GRAPHS[0], diameter=3, study=path)
        with pytest.MonkeyPatch.context() as patched:
            patched.setattr("algorithms.coordination.coordinator.can_lay_out", lambda graph, bound: bound < 3)
            patched.setattr("algorithms.dual_ascent.schedule.BoundSchedule.choose", lambda *arguments: None)
            harness.prove(instance="random-n7-s3", study=path)
        harness.sweep(instance=[GRAPHS[1], "random-n7-s3"], algorithm=["exact", "rgh"], max_evaluations=500, study=path)
    return path


@pytest.fixture
def study(proved, tmp_path):
    return shutil.copytree(proved, tmp_path / "study")


def rows_of(study, table):
    return pq.read_table(part_path(study, table, 0)).to_pylist()


def write(study, table, rows):
    pq.write_table(pa.Table.from_pylist(rows, SCHEMAS[table]), part_path(study, table, 0))


def edit(study, algorithm, problem, cells):
    """Change a run's cells in every table that has them."""
    run_id = next(
        row["run_id"] for row in rows_of(study, "runs") if (row["algorithm"], row["problem"]) == (algorithm, problem)
    )
    for table, own in (("runs", cells), ("fronts", {key: cells[key] for key in cells.keys() & RUN_COLUMNS})):
        write(study, table, [row | own if row["run_id"] == run_id else row for row in rows_of(study, table)])


def other_value(value, column, chance):
    """Null, another row's value, or one nearby."""
    if (lot := chance.random()) < 0.3:
        return None if lot < 0.1 else chance.choice(column)
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + chance.choice([-2, -1, 1, 2, -10, 10**6])
    if isinstance(value, float):
        return chance.choice([value * 0.9, value * 1.1, math.inf, math.nan, 0.0, -1.0])
    if isinstance(value, list) and value:
        place = chance.randrange(len(value))
        changed = [*value[:place], other_value(value[place], value, chance), *value[place + 1 :]]
        return chance.choice([changed, changed, value[:place], value + value[-1:]])
    if isinstance(value, str) and value.startswith('{"'):
        fields = json.loads(value)
        key = chance.choice(list(fields))
        changed = fields | {key: other_value(fields[key], [*fields.values(), 3, [2, 3, 4, 5]], chance)}
        return chance.choice([json.dumps(changed)] * 4 + ["{}", "[]", value[:-1]])
    if isinstance(value, str):
        return chance.choice(["", value + "x", "optimal", "infeasible", "harness.proving.prove", chance.choice(column)])
    return chance.choice(column)


def assert_all_that_is_called_certified_is_true(path, fronts):
    study = harness.load(path)
    for proof in study.proofs().itertuples():
        truth, own = fronts[proof.instance], study.fronts[study.fronts["run_id"] == proof.run_id]
        points = list(zip(own["diameter"], own["cost"], strict=True))
        assert proof.certified <= sum(cost <= optimum_within(truth, at) * (1 + 1e-9) for at, cost in points)
        if proof.result == "certified" and proof.diameter_limit is pd.NA:
            assert [at for at, _ in points] == [at for at, _ in truth] and proof.certified <= len(truth)
        elif proof.result == "certified":
            assert (proof.cost if proof.trees else math.inf) == pytest.approx(
                optimum_within(truth, proof.diameter_limit)
            )
    for reference in study.references().itertuples():
        truth, points = fronts[reference.instance], study._measurements.references[reference.instance].points
        optimal = sum(cost <= optimum_within(truth, at) * (1 + 1e-9) for at, cost in points)
        assert reference.certified_points <= optimal
        assert reference.reference != "certified" or optimal == len(points) == len(truth)


def test_after_any_edit_of_one_cell_there_is_a_fault_or_all_that_is_certified_is_true(study):
    fronts = {name: true_front(load_instance(name)) for name in [*GRAPHS, "random-n7-s3"]}
    chance, verdicts = random.Random(0), []
    cells = [(table, column) for table in ("runs", "fronts", "instances") for column in SCHEMAS[table].names]
    claims = [("runs", name) for name in ("details", "params", "diameter_limit", "status", "lower_bounds", "target")]
    assert set(harness.load(study).proofs()["result"]) == {"certified", "open"}
    for table, column in (cells + claims * (5 if THOROUGH else 2)) * (16 if THOROUGH else 1):
        rows = rows_of(study, table)
        place = chance.randrange(len(rows))
        value = other_value(rows[place][column], [row[column] for row in rows], chance)
        write(study, table, [*rows[:place], rows[place] | {column: value}, *rows[place + 1 :]])
        print(table, place, column, rows[place][column], value)
        with redirect_stdout(io.StringIO()):
            verdicts.append(main(["verify", str(study), "--certificates"]))
        if verdicts[-1] == 0:
            assert_all_that_is_called_certified_is_true(study, fronts)
        else:
            with suppress(InputError):
                harness.load(study).proofs()
        write(study, table, rows)
    assert set(verdicts) == {0, 1} and sum(verdicts) > len(verdicts) / 3


@pytest.mark.parametrize(
    ("algorithm", "problem", "cells", "fault"),
    [
        ("prove", f"{GRAPHS[0]}, diameter ≤ 3", {"diameter_limit": 5}, "its id"),
        ("prove", f"{GRAPHS[0]}, diameter ≤ 3", {"diameter_limit": None}, "its problem is"),
        ("prove", f"{GRAPHS[0]}, diameter ≤ 3", {"cost": 1.0}, "its cost is stored as 1.0"),
        ("prove", f"{GRAPHS[0]}, diameter ≤ 3", {"gap": 2.0}, "its gap is stored as 2.0"),
        ("prove", GRAPHS[0], {"details": None}, "details do not say"),
        ("prove", f"{GRAPHS[2]}, diameter ≤ 2", {"details": "{}"}, "details do not say"),
        ("prove", "random-n7-s3", {"status": "optimal"}, "called optimal"),
        ("prove", f"{GRAPHS[2]}, diameter ≤ 4", {"status": "infeasible"}, "called infeasible"),
        ("prove", GRAPHS[0], {"instance": GRAPHS[1]}, "its graph is stored as"),
    ],
)
def test_an_edited_claim_is_a_fault(study, command, algorithm, problem, cells, fault):
    edit(study, algorithm, problem, cells)
    assert fault in command("verify", study, "--certificates", status=1).out


def test_claims_that_rest_on_a_solver_are_counted_and_named(study, command):
    lines = [line for line in command("verify", study, "--certificates").out.splitlines() if "Unchecked" in line]
    # The certified front of the other graph supports all that exact claims of it.
    assert "in 1 run (1 called optimal), on random-n7-s3." in next(line for line in lines if "word of exact" in line)


@pytest.mark.parametrize("table", SCHEMAS)
@pytest.mark.parametrize("harm", ["no folder", "no file", "empty", "cut", "no column"])
def test_a_damaged_or_missing_table_is_named(study, command, table, harm):
    path = part_path(study, table, 0)
    if harm == "no folder":
        shutil.rmtree(path.parent)
    elif harm == "no file":
        path.unlink()
    elif harm == "no column":
        pq.write_table(pq.read_table(path).remove_column(1), path)
    else:
        path.write_bytes(path.read_bytes()[: 500 * (harm == "cut")])
    assert str(path) in command("verify", study, "--certificates", status=1).out
