"""One or more studies as DataFrames."""

import copy
import json
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import yaml

from harness.runs.status import FAILED
from harness.runs.variant import PROVER, identity_of, revision_in
from harness.study.baselines import is_baseline
from harness.study.merged_imports import import_versions, merged_published
from harness.study.naming import unique_names
from harness.study.reader import read_graphs, read_part, read_table
from harness.study.schema import SCHEMAS, check_format, limits_of, stored_parts
from harness.study.selection import as_list, matching, unknown_name
from instances import Graph, InputError
from instances.errors import suggestion
from instances.parameters import require_choice, require_count
from instances.tolerance import Tolerance

_SAME_RUN = ["graph_hash", "diameter_limit", "hop_limit", "seed", "budget"]  # with the algorithm


class StoredStudy:
    """The tables of one or more studies.

    `runs` and `published` are read at once. The other tables are read when asked for, and hold the rows of those runs
    only. If one of the runs has been dropped or replaced by then, they raise InputError.

    Of a run that is in several studies the last copy counts, unless it failed and another did not. Runs of different
    code are different runs. A graph keeps its first name, and a name, label or run id that two things share gets a
    number. A label such as mine~2 is shown as mine if no other version is left.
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
        keys = _algorithm_keys(runs)
        same_run = runs[_SAME_RUN].assign(key=keys) if len(self.paths) > 1 else runs[["run_id"]]
        failed_first = runs["status"].isin(FAILED).eq(False).argsort(kind="stable")
        runs = runs[~same_run.iloc[failed_first].duplicated(keep="last").sort_index()]
        self.runs: pd.DataFrame = runs.assign(algorithm=self._labels(runs, keys)).reset_index(drop=True)
        self.stored_ids = self.runs["run_id"]  # by run; an id that two runs share has a number in `runs`
        self.published: pd.DataFrame = merged_published(self.paths)
        self.limits: list[int] | None = None  # at which whole fronts are read
        self.whole: StoredStudy | None = None  # of which it is a selection
        if len(self.paths) > 1:
            self._tell_apart()

    def _labels(self, runs: pd.DataFrame, keys: pd.Series) -> pd.Series:
        """A unique label for each algorithm. The code that came first keeps a label."""
        by_age = runs.assign(place=runs["study"].map({str(path): k for k, path in enumerate(self.paths)}), key=keys)
        first = (
            by_age.sort_values(["place", "sweep"], kind="stable").drop_duplicates("key").set_index("key", drop=False)
        )
        bare = first["algorithm"].str.replace(r"~[0-9]{1,3}$", "", regex=True)
        labels = unique_names(first["key"], first["algorithm"].where(bare.duplicated(keep=False), bare))
        return keys[runs.index].map(labels).astype(str)

    def _tell_apart(self) -> None:
        graphs = pd.concat(
            [each[["graph_hash", "instance"]] for each in (self.runs, self.published)], ignore_index=True
        )
        names = dict(zip(graphs["graph_hash"], unique_names(graphs["graph_hash"], graphs["instance"]), strict=True))
        self.published = self.published.assign(instance=self.published["graph_hash"].map(names))
        ids, copies = self.runs["run_id"], self.runs.groupby("run_id").cumcount()
        runs = self.runs.assign(run_id=ids.where(copies == 0, ids + "~" + (copies + 1).astype(str)))
        self.runs = _with_instances(runs, runs["graph_hash"].map(names))

    def select(self, *, algorithm: Any = None, instance: Any = None, budget: Any = None, diameter: Any = None) -> Self:
        """The study with only some of its runs. What the others have proven of a problem still counts.

        Each argument is a name or a list of names, which may be globs. `diameter` keeps the runs with those limits, and
        reads whole fronts at them.
        """
        kept, published = self.chosen(algorithm=algorithm, instance=instance)
        kept &= matching(self.runs, {"budget": budget})
        limits = self.limits
        if diameter is not None:
            limits = as_list(diameter)
            for limit in limits:
                require_count("diameter", limit, least=0)
            limits, own = sorted(set(map(int, limits))), limits_of(self.runs)
            kept &= own.isna() | own.isin(limits) | (self.runs["target"] == PROVER)
            published &= self.published["diameter"].isin(limits)
        if not kept.any() and not published.any():
            raise InputError("no run of the study fits all of this selection.")
        selection = self._subset(kept)
        selection.published, selection.limits, selection.whole = self.published[published], limits, self.whole or self
        return selection

    def chosen(self, **wanted: Any) -> tuple[pd.Series, pd.Series]:
        """Which runs, and which published costs, have the wanted names in these columns."""
        found = matching(pd.concat([self.runs, self.published], ignore_index=True), wanted).to_numpy()
        return pd.Series(found[: len(self.runs)]), pd.Series(found[len(self.runs) :], self.published.index)

    def _subset(self, kept: pd.Series) -> Self:
        """The study with only the runs for which this is true."""
        subset = self._copy()
        subset.runs, subset.stored_ids = (each[kept].reset_index(drop=True) for each in (self.runs, self.stored_ids))
        return subset

    def with_graphs(self, graph_hashes: Collection[str]) -> Self:
        """The study with only the runs on these graphs."""
        return self._subset(self.runs["graph_hash"].isin(graph_hashes))

    def rename(self, names: Mapping[str, str]) -> Self:
        """The study with other names for some of its algorithms or instances. Nothing stored changes."""
        algorithms = {*self.runs["algorithm"], *self.published["algorithm"]}
        instances = {*self.runs["instance"], *self.published["instance"]}
        for old, new in names.items():
            if old not in algorithms | instances:
                raise unknown_name("algorithm or instance", old, algorithms | instances)
            if not isinstance(new, str) or not new.strip():
                raise InputError(f"the new name of {old} must be some text, got {new!r}")
        for known in (algorithms, instances):
            shown = pd.Series([names.get(name, name) for name in known], dtype=str)
            if shown.duplicated().any():
                name = shown[shown.duplicated()].iloc[0]
                raise InputError(f'two different things would be called "{name}", and their runs would be mixed.')

        def renamed(column: pd.Series) -> pd.Series:
            return column.map({name: names.get(name, name) for name in column.unique()}).astype(str)

        study = self._copy()
        runs = self.runs.assign(algorithm=renamed(self.runs["algorithm"]))
        study.runs = _with_instances(runs, renamed(runs["instance"]))
        study.published = self.published.assign(
            **{key: renamed(self.published[key]) for key in ("algorithm", "instance")}
        )
        return study

    def _copy(self) -> Self:
        """A copy without anything that was worked out from the runs."""
        study = copy.copy(self)
        for name in list(vars(study)):
            if isinstance(getattr(type(study), name, None), cached_property):
                delattr(study, name)
        return study

    def parameters(self) -> pd.DataFrame:
        """A row for each run, with a column for each parameter. It is null where an algorithm lacks that parameter."""
        runs, texts = (
            self.runs[["run_id", "problem", "instance", "algorithm", "budget", "seed"]],
            self.runs["params"].unique(),
        )
        values = pd.json_normalize([json.loads(text) for text in texts])
        values = values.set_axis(texts).reindex(self.runs["params"]).reset_index(drop=True)
        return runs.join(values.rename(columns={name: f"algorithm.{name}" for name in runs}))

    @cached_property
    def fronts(self) -> pd.DataFrame:
        """A row for each tree of each run's front."""
        return self._renamed(self.rows("fronts"))

    @cached_property
    def traces(self) -> pd.DataFrame:
        """A row for each improvement of each run's front."""
        return self._renamed(self.rows("traces"))

    def _renamed(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Stored rows with the names that their runs have here."""
        runs = self.runs.iloc[pd.Index(self.runs["run_id"]).get_indexer(rows["run_id"])].set_axis(rows.index)
        return _with_instances(rows.assign(algorithm=runs["algorithm"]), runs["instance"])

    def rows(
        self, table: str, columns: Sequence[str] | None = None, run_ids: Collection[str] | None = None
    ) -> pd.DataFrame:
        """Some columns of `fronts` or `traces`, for some runs. Few of the other rows are in memory at a time."""
        names, runs = list(columns or SCHEMAS[table].names), self.runs
        runs = runs if run_ids is None else runs[runs["run_id"].isin(run_ids)]
        pieces = [SCHEMAS[table].empty_table().select(names)]
        for path in self.paths:
            own = runs["run_id"][runs["study"] == str(path)]
            shown, stored = (pa.array(ids.tolist(), pa.string()) for ids in (own, self.stored_ids[own.index]))
            for rows in _in_chunks(path, table, names, len(stored)):
                places = pc.index_in(rows["run_id"], stored)
                rows = rows.set_column(names.index("run_id"), "run_id", shown.take(places))
                pieces.append(rows.filter(pc.is_valid(places)))
            self._require_unchanged(path, own.index)
        return pa.concat_tables(pieces).to_pandas()

    def _require_unchanged(self, path: Path, runs: pd.Index) -> None:
        """Call this after reading. A transaction shows all its files at once, so unchanged runs had their own rows."""
        loaded = pd.DataFrame({"run_id": self.stored_ids[runs], "sweep": self.runs["sweep"][runs]})
        if len(loaded.merge(read_table(path, "runs", ["run_id", "sweep"]).drop_duplicates())) < len(loaded):
            raise InputError(f"this study is out of date: runs of {path} were dropped or replaced. Load it again.")

    @cached_property
    def instances(self) -> pd.DataFrame:
        """A row for each graph, with its name, hash, source, family and size."""
        columns = ["graph_hash", "source", "family", "vertices", "edges"]
        facts = pd.concat([read_table(path, "instances", columns) for path in self.paths]).drop_duplicates("graph_hash")
        named = pd.concat([each[["instance", "graph_hash"]] for each in (self.runs, self.published)])
        return named.drop_duplicates().merge(facts)

    @cached_property
    def rooted(self) -> set[str]:
        """The instances that have roots."""
        rules = pd.concat([read_table(path, "instances", ["graph_hash", "rules"]) for path in self.paths]).dropna()
        hashes = {key for key, text in rules.itertuples(index=False) if not text.startswith('{"roots": []')}
        return set(self.instances["instance"][self.instances["graph_hash"].isin(hashes)])

    def root_names(self, instance: str) -> str | None:
        """The roots of an instance as the option `root` takes them; None if it has none."""
        if instance not in self.rooted:
            return None
        graph = self.graph(instance)
        return ",".join(map(graph.label, graph.rules.roots.tolist()))

    def property_of(self, instances: pd.Series, by: str) -> pd.Series:
        """The `family` or the number of `vertices` of some instances."""
        require_choice("by", by, "family", "vertices")
        return instances.map(self.instances.set_index("instance")[by])

    def objective(self, instances: Collection[str] | None = None) -> str:
        """The name of the second objective of some instances, or of all."""
        rooted = {name in self.rooted for name in (self.runs["instance"].unique() if instances is None else instances)}
        return "diameter or hops" if len(rooted) > 1 else "hops" if True in rooted else "diameter"

    def with_hops(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table of the analysis for users, with `hops` for the second objective, and no `diameter` under roots."""
        if "diameter" not in table:
            return table
        rooted = table["instance"].isin(self.rooted)
        diameter = table["diameter"].astype("Int64").mask(rooted) if rooted.any() else table["diameter"]
        return table.assign(hops=table["diameter"], diameter=diameter)

    def graph(self, instance: str) -> Graph:
        """The stored graph of an instance."""
        hashes = dict(zip(self.instances["instance"], self.instances["graph_hash"], strict=True))
        if instance not in hashes:
            raise InputError(f'the study has no instance "{instance}".{suggestion(instance, hashes)}')
        key = hashes[instance]
        for path in filter(is_baseline, self.paths):
            if key not in self._graphs:
                self._graphs.update(read_graphs(path, only=[key]))
        return self._graphs[key]

    def tolerance(self, instance: str) -> Tolerance:
        """The tolerance of proofs on an instance."""
        return Tolerance(lambda: self.graph(instance))

    @cached_property
    def _graphs(self) -> dict[str, Graph]:
        """By hash. Those of a baseline may need a download, so they are added one by one."""
        return dict(pair for path in reversed(self.paths) if not is_baseline(path) for pair in read_graphs(path))

    def commands(self) -> list[str]:
        """The commands that made the study, oldest first. A selection has only those that made its runs."""
        files = [file for path in self.paths for file in sorted((path / "sweeps").glob("*.yaml"))]
        if self.whole:
            sweeps = self.runs[["study", "sweep"]].drop_duplicates().itertuples(index=False)
            own = {Path(study, "sweeps", f"{sweep:04}.yaml") for study, sweep in sweeps}
            files = [file for file in files if file in own]
        return list(dict.fromkeys(str(yaml.safe_load(file.read_bytes())["command"]) for file in files))


def _algorithm_keys(runs: pd.DataFrame) -> pd.Series:
    """A number for each run, equal where the algorithm, its parameters, its version and its revision are."""
    described = runs[["algorithm_name", "params", "code"]].assign(version=runs["version"] + import_versions(runs))
    kinds = described.drop_duplicates().itertuples(index=False)
    identities = pd.Series(
        [identity_of(name, params, version) + revision_in(code) for name, params, code, version in kinds]
    )
    keys = identities.factorize()[0][described.groupby(list(described), sort=False).ngroup().to_numpy(int)]
    # The same run from two builds of Treefront is a comparison of those builds.
    builds = runs[_SAME_RUN].assign(key=keys, build=runs["code"].str.replace(r"\+.*", "", regex=True))
    distinct = builds.drop_duplicates()
    is_rebuilt = builds["key"].isin(distinct["key"][distinct.duplicated([*_SAME_RUN, "key"])])
    return builds.assign(build=builds["build"].where(is_rebuilt, "")).groupby(["key", "build"]).ngroup()


def _with_instances(rows: pd.DataFrame, names: pd.Series) -> pd.DataFrame:
    """Rows with other names for their instances. The name of a problem begins with that of its instance."""
    pairs = rows[["problem", "instance"]].assign(name=names).drop_duplicates().itertuples(index=False)
    problems = {(problem, name): name + problem.removeprefix(old) for problem, old, name in pairs}
    if all(new == problem for (problem, _), new in problems.items()):
        return rows
    return rows.assign(instance=names, problem=[problems[pair] for pair in zip(rows["problem"], names, strict=True)])


def _in_chunks(study: Path, table: str, columns: list[str], least: int) -> Iterator[pa.Table]:
    """Parts, joined until they have `least` rows. A look-up among so many ids takes as long to set up as that."""
    parts, count = [], 0
    for part in stored_parts(study, table):
        parts.append(read_part(study, table, part, columns))
        count = count + len(parts[-1])
        if count >= least:
            yield pa.concat_tables(parts)
            parts, count = [], 0
    if parts:
        yield pa.concat_tables(parts)
