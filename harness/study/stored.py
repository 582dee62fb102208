"""One or more studies as DataFrames."""

from collections.abc import Collection, Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import yaml

from harness.runs.status import FAILED
from harness.runs.variant import identity_of
from harness.study.reader import read_graphs, read_part, read_table
from harness.study.schema import SCHEMAS, check_format, stored_parts
from instances import Graph, InputError
from instances.errors import suggestion


class StoredStudy:
    """`runs` is read at once. The other tables are read when asked for, and hold the rows of those runs only.

    Of a run that is in several studies the last copy counts, unless it failed and another did not. A graph keeps
    its first name, and a name or label that two things share gets a number.
    """

    def __init__(self, paths: Sequence[Path], columns: Sequence[str] | None = None) -> None:
        if not paths:
            raise InputError("name at least one study.")
        self.paths = list(dict.fromkeys(paths))
        for path in self.paths:
            check_format(path)
        runs = pd.concat(
            [read_table(path, "runs", columns).assign(study=str(path)) for path in self.paths], ignore_index=True
        )
        kept = runs.iloc[runs["status"].isin(FAILED).eq(False).argsort(kind="stable")].drop_duplicates(
            "run_id", keep="last"
        )
        runs = kept.sort_index().reset_index(drop=True)
        if len(self.paths) > 1:
            runs["instance"] = _unique_names(runs["graph_hash"], runs["instance"])
            identities = [identity_of(*variant) for variant in zip(runs["algorithm_name"], runs["params"], strict=True)]
            runs["algorithm"] = _unique_names(pd.Series(identities), runs["algorithm"])
        self.runs: pd.DataFrame = runs

    @cached_property
    def fronts(self) -> pd.DataFrame:
        rows, names = self.rows("fronts"), self.runs.set_index("run_id")
        return rows.assign(**{column: rows["run_id"].map(names[column]) for column in ("instance", "algorithm")})

    @cached_property
    def traces(self) -> pd.DataFrame:
        return self.rows("traces")

    def rows(
        self, table: str, columns: Sequence[str] | None = None, run_ids: Collection[str] | None = None
    ) -> pd.DataFrame:
        """Some columns of `fronts` or `traces`, for some runs. Only one part at a time is in memory whole."""
        names, runs = list(columns or SCHEMAS[table].names), self.runs
        runs = runs if run_ids is None else runs[runs["run_id"].isin(run_ids)]
        pieces = [SCHEMAS[table].empty_table().select(names)]
        for path in self.paths:
            wanted = pa.array(runs["run_id"][runs["study"] == str(path)].tolist(), pa.string())
            for part in stored_parts(path, table):
                rows = read_part(path, table, part, names)
                pieces.append(rows.filter(pc.is_in(rows["run_id"], wanted)))
        return pa.concat_tables(pieces).to_pandas()

    @cached_property
    def instances(self) -> pd.DataFrame:
        columns = ["graph_hash", "source", "vertices", "edges"]
        facts = pd.concat([read_table(path, "instances", columns) for path in self.paths]).drop_duplicates("graph_hash")
        return self.runs[["instance", "graph_hash"]].drop_duplicates().merge(facts)

    def graph(self, instance: str) -> Graph:
        hashes = dict(zip(self.instances["instance"], self.instances["graph_hash"], strict=True))
        if instance not in hashes:
            raise InputError(f'the study has no instance "{instance}".{suggestion(instance, hashes)}')
        return self._graphs[hashes[instance]]

    @cached_property
    def _graphs(self) -> dict[str, Graph]:
        return dict(pair for path in reversed(self.paths) for pair in read_graphs(path))

    def commands(self) -> list[str]:
        """Those that made the study, oldest first."""
        files = (file for path in self.paths for file in sorted((path / "sweeps").glob("*.yaml")))
        return list(dict.fromkeys(str(yaml.safe_load(file.read_bytes())["command"]) for file in files))


def _unique_names(things: pd.Series, names: pd.Series) -> pd.Series:
    chosen: dict[str, str] = {}
    taken: set[str] = set()
    for thing, name in zip(things[~things.duplicated()], names[~things.duplicated()], strict=True):
        chosen[thing] = next(each for k in range(1, len(taken) + 2) if (each := name + f"~{k}" * (k > 1)) not in taken)
        taken.add(chosen[thing])
    return things.map(chosen)
