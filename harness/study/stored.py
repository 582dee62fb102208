"""One or more studies as DataFrames."""

from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import yaml

from harness.runs.status import FAILED
from harness.runs.variant import identity_of, version_of
from harness.study.reader import read_graphs, read_part, read_table
from harness.study.schema import SCHEMAS, check_format, stored_parts
from instances import Graph, InputError
from instances.errors import suggestion
from instances.tolerance import Tolerance


class StoredStudy:
    """The tables of one or more studies.

    `runs` is read at once. The other tables are read when asked for, and hold the rows of those runs only.

    Of a run that is in several studies the last copy counts, unless it failed and another did not. Runs of different
    code are different runs. A graph keeps its first name, and a name, label or run id that two things share gets a
    number.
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
        variants = _variant_keys(runs)
        same_run = (
            runs[["graph_hash", "seed", "budget"]].assign(variant=variants) if len(self.paths) > 1 else runs[["run_id"]]
        )
        failed_first = runs["status"].isin(FAILED).eq(False).argsort(kind="stable")
        runs = runs[~same_run.iloc[failed_first].duplicated(keep="last").sort_index()]
        # Within a study, the code that came first keeps the label.
        by_age = runs.assign(place=runs["study"].map({str(path): k for k, path in enumerate(self.paths)}))
        by_age = by_age.sort_values(["place", "sweep"], kind="stable")
        runs = runs.assign(algorithm=_unique_names(variants[by_age.index], by_age["algorithm"])).reset_index(drop=True)
        self._stored_ids = runs["run_id"]
        if len(self.paths) > 1:
            runs["instance"] = _unique_names(runs["graph_hash"], runs["instance"])
            copy = runs.groupby("run_id").cumcount()
            runs["run_id"] = runs["run_id"].where(copy == 0, runs["run_id"] + "~" + (copy + 1).astype(str))
        self.runs: pd.DataFrame = runs

    def narrow(self, wanted: pd.Series) -> None:
        """Forget the other runs."""
        self.runs, self._stored_ids = (each[wanted].reset_index(drop=True) for each in (self.runs, self._stored_ids))

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """A row for each tree of each run's front."""
        rows, names = self.rows("fronts"), self.runs.set_index("run_id")
        return rows.assign(**{column: rows["run_id"].map(names[column]) for column in ("instance", "algorithm")})

    @cached_property
    def traces(self) -> pd.DataFrame:
        """A row for each improvement of each run's front."""
        return self.rows("traces")

    def rows(
        self, table: str, columns: Sequence[str] | None = None, run_ids: Collection[str] | None = None
    ) -> pd.DataFrame:
        """Some columns of `fronts` or `traces`, for some runs. Few of the other rows are in memory at a time."""
        names, runs = list(columns or SCHEMAS[table].names), self.runs
        runs = runs if run_ids is None else runs[runs["run_id"].isin(run_ids)]
        pieces = [SCHEMAS[table].empty_table().select(names)]
        for path in self.paths:
            own = runs["run_id"][runs["study"] == str(path)]
            shown, stored = (pa.array(ids.tolist(), pa.string()) for ids in (own, self._stored_ids[own.index]))
            for rows in _in_chunks(path, table, names, len(stored)):
                places = pc.index_in(rows["run_id"], stored)
                rows = rows.set_column(names.index("run_id"), "run_id", shown.take(places))
                pieces.append(rows.filter(pc.is_valid(places)))
        return pa.concat_tables(pieces).to_pandas()

    @cached_property
    def instances(self) -> pd.DataFrame:
        """A row for each graph, with its name, hash, source and size."""
        columns = ["graph_hash", "source", "vertices", "edges"]
        facts = pd.concat([read_table(path, "instances", columns) for path in self.paths]).drop_duplicates("graph_hash")
        return self.runs[["instance", "graph_hash"]].drop_duplicates().merge(facts)

    def graph(self, instance: str) -> Graph:
        """The stored graph of an instance."""
        hashes = dict(zip(self.instances["instance"], self.instances["graph_hash"], strict=True))
        if instance not in hashes:
            raise InputError(f'the study has no instance "{instance}".{suggestion(instance, hashes)}')
        return self._graphs[hashes[instance]]

    def tolerance(self, instance: str) -> Tolerance:
        """The tolerance of proofs on an instance."""
        return Tolerance(lambda: self.graph(instance))

    @cached_property
    def _graphs(self) -> dict[str, Graph]:
        return dict(pair for path in reversed(self.paths) for pair in read_graphs(path))

    def commands(self) -> list[str]:
        """The commands that made the study, oldest first."""
        files = (file for path in self.paths for file in sorted((path / "sweeps").glob("*.yaml")))
        return list(dict.fromkeys(str(yaml.safe_load(file.read_bytes())["command"]) for file in files))


def _in_chunks(study: Path, table: str, columns: list[str], least: int) -> Iterator[pa.Table]:
    """Parts, joined until they have `least` rows. A look-up among so many ids takes as long to set up as that."""
    parts, count = [], 0
    for part in stored_parts(study, table):
        parts.append(read_part(study, table, part, columns))
        if (count := count + len(parts[-1])) >= least:
            yield pa.concat_tables(parts)
            parts, count = [], 0
    if parts:
        yield pa.concat_tables(parts)


def _variant_keys(runs: pd.DataFrame) -> pd.Series:
    """A number for each run, equal where the algorithm, its parameters, its class and its code's version are."""
    described = runs[["algorithm_name", "params", "target", "code"]].fillna({"target": ""})
    kinds = described.drop_duplicates()
    kinds = kinds.assign(
        identity=[identity_of(name, params, with_class=False) for name, params in kinds.iloc[:, :2].to_numpy()],
        version=kinds["code"].map(version_of),
    )
    # Format 1 does not always tell the class.
    known = kinds["target"].where(kinds["target"] != "")
    kinds["target"] = known.fillna(known.groupby([kinds["identity"], kinds["version"]]).transform("first")).fillna("")
    kind_of_run = described.groupby(list(described), sort=False).ngroup().to_numpy()
    keys = pd.Series(kinds.groupby(["identity", "target", "version"]).ngroup().to_numpy()[kind_of_run], runs.index)
    # The same run from two builds of Treefront is a comparison of those builds.
    pairs = pd.DataFrame({"key": keys, "run_id": runs["run_id"], "code": runs["code"]}).drop_duplicates()
    rebuilt = keys.isin(pairs["key"][pairs.duplicated(["key", "run_id"])])
    return pd.DataFrame({"key": keys, "code": runs["code"].where(rebuilt, "")}).groupby(["key", "code"]).ngroup()


def _unique_names(things: pd.Series, names: pd.Series) -> pd.Series:
    chosen: dict[str, str] = {}
    taken: set[str] = set()
    for thing, name in zip(things[~things.duplicated()], names[~things.duplicated()], strict=True):
        chosen[thing] = next(each for k in range(1, len(taken) + 2) if (each := name + f"~{k}" * (k > 1)) not in taken)
        taken.add(chosen[thing])
    return things.map(chosen)
