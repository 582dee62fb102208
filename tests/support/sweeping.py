"""Sweeps of the unruly algorithm, and what must hold after any of them."""

import shutil
from pathlib import Path

import pandas as pd

from harness.study.verification import verify_study


def unruly_sweep(folder, *overrides):
    """The arguments of a sweep into `folder / "study"`."""
    if not (folder / "plugins").exists():
        shutil.copytree(Path(__file__).with_name("plugins"), folder / "plugins")
    return ["sweep", "--config-dir", "plugins", "algorithm=unruly", "instance=random-n6-s1", "study=study", *overrides]


def stored(folder, table="runs"):
    path = folder / "study" / f"{table}.parquet"
    return pd.read_parquet(path) if (path / "part-00000.parquet").exists() else pd.DataFrame()


def assert_stored_once(folder, count):
    runs = stored(folder)
    assert len(runs) == count and runs["run_id"].is_unique
    for table in ("fronts", "traces"):
        assert sorted(stored(folder, table)["run_id"]) == sorted(runs["run_id"])
    assert verify_study(folder / "study").faults == []
    return runs


def without_private_parts(folder):
    """The environment in which Treefront finds none of Ray's private parts. Looking for one leaves a file `asked`."""
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(
        "import pathlib, sys\n"
        "if 'cluster.relay' in ' '.join(sys.orig_argv):\n"
        "    from harness.pool.cluster import ray_internals\n"
        f"    ray_internals._part = lambda *name: pathlib.Path({str(folder / 'asked')!r}).touch()\n"
    )
    return {"PYTHONPATH": str(folder / "site")}
