"""Public data and reference values, which are not part of the project. Tests that need them skip without."""

import csv
import os
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("TREEFRONT_SHARED", Path(__file__).parents[3] / "shared"))
needs_shared = pytest.mark.skipif(not (SHARED / "reference").is_dir(), reason="the public data sets are not here")


def reference_rows(name):
    with (SHARED / "reference" / name).open() as file:
        return list(csv.DictReader(file))


def reference_front(instance):
    rows = reference_rows("optimal-fronts.csv")
    return [(int(row["diameter"]), float(row["cost"])) for row in rows if row["instance"] == instance]
