"""Which stored runs are of the same algorithm, and a name for each algorithm or graph."""

import pandas as pd

from harness.runs.variant import diameter_limit_in, identity_of, identity_without_limit, version_of


def diameter_limits(runs: pd.DataFrame) -> pd.Series:
    """The diameter limit that each run was given; null for none. One that `two_phase` finds itself does not count."""
    return runs["params"].map({params: diameter_limit_in(params) for params in runs["params"].unique()}).astype(float)


def algorithm_keys(runs: pd.DataFrame) -> pd.Series:
    """A number for each run, equal where the algorithm, its parameters, its class and its code's version are.

    The diameter limit plays no part.
    """
    described = runs[["algorithm_name", "params", "target", "code"]].fillna({"target": ""})
    kinds = described.drop_duplicates()
    identities = (identity_of(name, params, with_class=False) for name, params in kinds.iloc[:, :2].to_numpy())
    kinds = kinds.assign(identity=list(map(identity_without_limit, identities)), version=kinds["code"].map(version_of))
    # Format 1 does not always tell the class.
    known = kinds["target"].where(kinds["target"] != "")
    kinds["target"] = known.fillna(known.groupby([kinds["identity"], kinds["version"]]).transform("first")).fillna("")
    kind_of_run = described.groupby(list(described), sort=False).ngroup().to_numpy()
    keys = pd.Series(kinds.groupby(["identity", "target", "version"]).ngroup().to_numpy()[kind_of_run], runs.index)
    # The same run from two builds of Treefront is a comparison of those builds.
    pairs = pd.DataFrame({"key": keys, "run_id": runs["run_id"], "code": runs["code"]}).drop_duplicates()
    rebuilt = keys.isin(pairs["key"][pairs.duplicated(["key", "run_id"])])
    return pd.DataFrame({"key": keys, "code": runs["code"].where(rebuilt, "")}).groupby(["key", "code"]).ngroup()


def unique_names(things: pd.Series, names: pd.Series) -> pd.Series:
    """The first name of each thing, with ~2, ~3 and so on where an earlier thing has that name."""
    chosen: dict[str, str] = {}
    taken: set[str] = set()
    for thing, name in zip(things[~things.duplicated()], names[~things.duplicated()], strict=True):
        numbered = (f"{name}~{k}" for k in range(2, len(taken) + 2))
        chosen[thing] = next(each for each in (name, *numbered) if each not in taken)
        taken.add(chosen[thing])
    return things.map(chosen).astype(str)
