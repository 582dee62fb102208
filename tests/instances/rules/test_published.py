"""The shared cases of rules and maps, whose right values come from an independent MIP and from GeoPandas."""

import shlex

import numpy as np
import pandas as pd
import pytest

import treefront
from instances import load_instance
from tests.support.advice import fits
from tests.support.shared import SHARED

pytestmark = pytest.mark.skipif(not (SHARED / "cases" / "rules").is_dir(), reason="needs the shared cases")


pytestmark = pytest.mark.usefixtures("without_ray")


def as_keywords(flags):
    words = shlex.split(flags)
    return {flag[2:].replace("-", "_"): value for flag, value in zip(words[::2], words[1::2], strict=True)}


def test_the_fronts_under_rules_are_certified(tmp_path, monkeypatch):
    monkeypatch.chdir(SHARED / "cases" / "rules")
    fronts = dict(list(pd.read_csv("fronts.csv").groupby("options")))
    entries = [{"graph": "sites.csv", "name": flags, **as_keywords(flags)} for flags in fronts]
    entries = [each | ({"max_link": float(each["max_link"])} if "max_link" in each else {}) for each in entries]
    study = treefront.prove(instance=entries, study=tmp_path)
    assert study.proofs()["result"].tolist() == ["certified"] * len(fronts)
    for flags, front in study.fronts.groupby("instance"):
        np.testing.assert_allclose(front[["hops", "cost"]], fronts[flags][["hops", "cost"]], atol=1e-6)


def test_the_hop_constrained_optima_are_certified(tmp_path):
    optima = pd.read_csv(SHARED / "reference" / "rooted-optima.csv")
    entries = [
        {"graph": str(SHARED / "data" / file), "name": file, "root": root, "hops": own["hops"].tolist()}
        for (file, root), own in optima.groupby(["file", "root"])
    ]
    proofs = treefront.prove(instance=entries, read={"asymmetric": "min"}, study=tmp_path).proofs()
    assert set(proofs["result"]) == {"certified"}
    assert {*proofs[["instance", "hop_limit", "cost"]].itertuples(False, None)} == {
        *optima[["file", "hops", "cost"]].itertuples(False, None)
    }


def test_every_map_file_reads_right():
    folder = SHARED / "cases" / "maps"
    rows = pd.read_csv(folder / "cases.csv", keep_default_na=False).to_dict("records")
    assert [
        row["file"] for row in rows if not fits(load_instance(folder / row["file"], **as_keywords(row["options"])), row)
    ] == []
