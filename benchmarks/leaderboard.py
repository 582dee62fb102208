"""The README's leaderboard: tune every heuristic with the same effort, find the reference fronts, and tabulate."""

from pathlib import Path

import pandas as pd
import yaml

import harness
from benchmarks.measuring import run_parts
from harness.cli.main import main
from harness.config.keys import CONF
from harness.terminal import print_table
from instances.best_known import BEST_KNOWN_FILE

STUDY, REFERENCES = "baseline:leaderboard", Path("outputs/leaderboard_references")
BUDGETS = ["0.3 s", "3 s"]
TOO_LARGE_TO_PROVE = ["us_airport_traffic", "USAir97", "random-n500-s904", "path-n1000-m3000-s908"]
TUNING_GRAPHS = [
    *(f"euclidean-n{n}-s801" for n in (50, 70, 100, 150, 250, 500, 1000)),
    *(f"random-n{n}-s801" for n in (50, 100, 250, 500)),
    *(f"{kind}-n{n}-m{3 * n}-s801" for kind, n in zip(["cycle", "path"] * 3, (50, 100, 250, 500, 1000), strict=False)),
    "eil76",
    "a280",
]
SHARE = "interval(0,1)"


def _log(low: float, high: float) -> str:
    return f"tag(log,int(interval({low},{high})))" if isinstance(high, int) else f"tag(log,interval({low},{high}))"


SURVIVAL = {"ranking": ["count", "peel"], "crowding": [True, False]}
SPACES = {
    "anneal": {
        "restart_rate": "interval(0,0.6)",
        "restart_heat": _log(0.2, 1.5),
        "reheat": _log(0.1, 0.6),
        "final_heat": _log(0.015, 0.1),
    },
    "level_ea": {
        "population": _log(2, 200),
        "tournament": range(1, 6),
        "level_mutations": _log(0.5, 30.0),
        "centre_rate": "interval(0,0.5)",
    },
    "lbsa": {
        "temperatures": _log(1, 1000),
        "chain": _log(10, 1000),
        "insertion_rate": "interval(0,0.8)",
        "patience": _log(10**4, 10**6),
    },
    "memetic": {"population": _log(5, 300), "mutation_rate": SHARE, "moves_per_vertex": _log(2, 200), **SURVIVAL},
    "nsga2": {"population": _log(10, 500), "mutation_rate": SHARE, **SURVIVAL},
    "moea": {"population": _log(10, 500), "edge_replace_rate": SHARE, "edge_delete_rate": SHARE, **SURVIVAL},
    "brkga": {
        "population": _log(10, 500),
        "elite_share": "interval(0.05,0.4)",
        "mutant_share": "interval(0,0.4)",
        "elite_bias": "interval(0.5,0.95)",
    },
    "sms_emoa": {"population": _log(10, 300), "mutation_rate": SHARE},
    "moead": {"population": _log(10, 300), "mutation_rate": SHARE},
    "ott": {"every_start": [False, True]},
}


def tune() -> None:
    for name, space in SPACES.items():
        keys = {"runs": 200, "holdout": 8, "output": CONF / "algorithm" / "tuned" / f"{name}.yaml"}
        tuning = harness.tune(
            algorithm=name, params=space, instance=TUNING_GRAPHS, time_limit=1, tune=keys, study="outputs/tuned"
        )
        print(name, tuning.best, tuning.verdict, flush=True)


def references() -> None:
    """The estein graphs have best known fronts of their own."""
    entries = yaml.safe_load((CONF / "experiment" / "tuned_leaderboard.yaml").read_text())["instance"]
    graphs = [entry["graph"] for entry in entries if not entry["graph"].startswith("estein")]
    harness.prove(instance=[name for name in graphs if name not in TOO_LARGE_TO_PROVE], study=REFERENCES)
    harness.sweep(instance=TOO_LARGE_TO_PROVE, algorithm="exact", time_limit=240, study=REFERENCES)
    main(["records", str(REFERENCES), "--output", str(BEST_KNOWN_FILE)])


def _show(table: pd.DataFrame) -> None:
    header = [" ".join(map(str, name)).strip() if isinstance(name, tuple) else name for name in table.reset_index()]
    rows = table.reset_index().map(lambda cell: f"{cell:.4g}" if isinstance(cell, float) else str(cell))
    print_table(header, rows.to_numpy().tolist(), text_columns=1)
    print()


def named(table: pd.DataFrame) -> pd.DataFrame:
    """The ranked rows, with the algorithms' names in place of their labels, which list the tuned values."""
    return table.assign(algorithm=table["algorithm"].str.partition("(")[0]).query("budget in @BUDGETS")


def tables() -> None:
    study = harness.load(STUDY).select(budget=BUDGETS)
    ranking = named(study.ranking())
    _show(ranking.pivot(index="algorithm", columns="budget", values=["mean_rank", "gap", "reached", "failed"]))
    _show(named(study.ranking(by="family")).pivot(index="algorithm", columns=["budget", "family"], values="gap"))
    _show(study.references().set_index("instance")[["reference", "points", "proven_points", "proven_gap"]])
    print(study.verdict())

    points = named(study.gaps()).groupby(["budget", "instance", "diameter", "algorithm"])["gap"].median().unstack()
    lead = points.drop(columns="tuned/anneal").rsub(points["tuned/anneal"], axis=0).stack().rename("lead")
    print(f"\nOf {len(points):,} points, where others lead anneal by over 0.1%:")
    wins = lead[lead > 0.1].reset_index().groupby(["budget", "instance", "algorithm"])
    _show(wins.agg(points=("lead", "size"), most=("lead", "max"), low=("diameter", "min"), high=("diameter", "max")))


if __name__ == "__main__":
    run_parts(tune, references, tables)
