"""A config gives the runs of stock Hydra's own multirun, or is refused."""

import json
import logging
import random
import sys
from pathlib import Path

import hydra
import pytest
import yaml
from hydra.core.hydra_config import HydraConfig
from omegaconf import OmegaConf

from harness.cli.sweep import _unchecked_help
from harness.config.composer import CONF, hydra_session
from harness.config.multirun import expand_multirun
from harness.pool.session import _unused_folder
from instances import InputError

GLOBAL = "# @package _global_\n"
# For each key: values for a file, then for the command line or for hydra.sweeper.params.
VALUES = {
    "seed": ([3, "${max_generations}"], ["2,5", "range(2,4)", "7", "${oc.decode:${oc.env:NUMBER}}"]),
    "max_generations": ([4, "${algorithm.population}"], ["6,8", "9", "sort(5,3)"]),
    "time_limit": ([0.5, "${seed}"], ["1,2.5", "null", "${max_generations}"]),
    "instance": (
        ["euclidean-n12-s${seed}", "random-n${max_generations}-s1", "${oc.select:nothing,random-n5-s2}"],
        ["random-n5-s1,random-n6-s1", "'random-n${oc.env:NUMBER}-s${seed}'", "cycle-n5-m6-s${seed}"],
    ),
    "algorithm.population": ([10, "${max_generations}", "${..seed}"], ["20,30", "${seed}", "${oc.select:seed}", "12"]),
    "study": (
        ["out/t${time_limit}", "out/${hydra:runtime.choices.algorithm}"],
        ["here", "out/${hydra:job.config_name}"],
    ),
    "rerun": ([True], ["true", "false"]),
    "read.cost": (["km", "${instance}"], ["a,b", "'x y'"]),
}
OTHERS = ["algorithm=moea", "algorithm=nsga2,moea", "algorithm=tuned", "algorithm=tuned,moea", "~rerun", "~rerun=true"]
OTHERS += ["~algorithm.population", "++seed=4", "read={cost:c}", "+size=5,6", "algorithm={ranking:peel}", "seed=9"]


def write(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def generated_arguments(chance):
    def keys(most):
        chosen = chance.sample(list(VALUES), chance.randint(0, most))
        config = OmegaConf.create()
        for key in chosen:
            OmegaConf.update(config, key, chance.choice(VALUES[key][0]))
        return OmegaConf.to_container(config)

    def params():
        key = chance.choice(["seed", "max_generations", "algorithm.population", "algorithm"])
        value = "nsga2,moea" if key == "algorithm" else chance.choice(VALUES[key][1])
        return {"hydra": {"sweeper": {"params": {key: value}}}} if chance.random() < 0.4 else {}

    usual = {"seed": 2, "max_generations": 3, "study": "out/usual"}
    tuned = {"algorithm": {"_target_": "algorithms.evolutionary.Nsga2", "population": 11, "ranking": "count"}}
    write("conf/algorithm/tuned.yaml", GLOBAL + yaml.safe_dump(tuned | params()))
    write("conf/experiment/a.yaml", GLOBAL + yaml.safe_dump(usual | keys(4) | params()))
    for name in "bc":
        write(f"conf/experiment/{name}.yaml", GLOBAL + yaml.safe_dump(usual | keys(3)))
    write("conf/mine.yaml", yaml.safe_dump({"defaults": ["config", "_self_"]} | usual | keys(3) | params()))
    overrides = [f"{key}={chance.choice(VALUES[key][1])}" for key in chance.sample(list(VALUES), chance.randint(0, 3))]
    overrides += chance.sample(OTHERS, chance.randint(0, 2))
    if any(each.startswith("+size") for each in overrides):
        overrides.append("instance=random-n${size}-s1")
    start = chance.choice(["experiment=a", "experiment=a", "experiment=b,c", None])
    return ("config", [start, *overrides]) if start else ("mine", overrides)


def described(name, params, instance, seed, seconds, generations, cost, study, rerun):
    return json.dumps(
        [
            name,
            params.get("population"),
            params["ranking"],
            instance,
            seed,
            seconds and float(seconds),
            generations,
            cost,
            study,
            rerun,
        ]
    )


def stock_runs(monkeypatch, config_name, overrides):
    """None if Hydra, or one of its jobs, fails."""
    runs, root = set(), logging.getLogger()

    @hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
    def task(config):
        job = OmegaConf.to_container(config, resolve=True)
        budget = job["time_limit"] or (None if job["max_generations"] else 5), job["max_generations"]
        rest = job["read"]["cost"], job["study"], job.get("rerun", False)
        name = HydraConfig.get().runtime.choices["algorithm"]
        runs.add(described(name, job["algorithm"], job["instance"], job["seed"], *budget, *rest))

    monkeypatch.setattr(sys, "argv", ["stock", "-m", "--config-dir", "conf", "--config-name", config_name, *overrides])
    level, handlers = root.level, root.handlers[:]
    try:
        with _unchecked_help():  # or stock Hydra would not start on Python 3.14
            task()
    except SystemExit:
        return None
    finally:
        root.handlers, root.level = handlers, level
    return runs


def our_runs(config_name, overrides):
    with hydra_session(Path("conf"), config_name) as composer:
        sweeps = expand_multirun(composer, overrides)
    return {
        described(
            job.variant.name,
            job.variant.config(),
            group.instance,
            seed,
            budget.seconds,
            budget.generations,
            job.reading.cost,
            str(settings.study),
            settings.rerun,
        )
        for settings, jobs in sweeps
        for job in jobs
        for group in job.groups
        for budget in group.budgets
        for seed in job.seeds
    }


def compare_with_stock_hydra(monkeypatch, seeds):
    """How many configs gave runs, and how many of those that Hydra runs were refused."""
    monkeypatch.setenv("NUMBER", "8")
    agreed = refused = 0
    for seed in seeds:
        arguments = generated_arguments(random.Random(seed))
        expected = stock_runs(monkeypatch, *arguments)
        try:
            ours = our_runs(*arguments)
        except InputError as error:
            refused += expected is not None
            print("refused:" if expected else "both refuse:", seed, arguments, error)
        else:
            # Hydra first tries the overrides without a swept experiment, and may fail where each job would not.
            assert ours == expected or (expected is None and "experiment=b,c" in arguments[1]), (seed, arguments)
            agreed += ours == expected
    return agreed, refused


def test_generated_configs_give_the_runs_of_stock_hydra(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cases = 30
    agreed, refused = compare_with_stock_hydra(monkeypatch, range(cases))
    assert agreed >= 0.6 * cases and refused <= 1


def listed(command, *arguments):
    """Algorithm, instance and seeds of each row of a dry run; and its warnings."""
    Path("conf").mkdir(exist_ok=True)
    printed = command("sweep", "--config-dir", "conf", *arguments, "dry_run=true")
    rows = [line.split() for line in printed.out.splitlines() if line[-1].isdigit() and not line.startswith("Study")]
    return sorted((row[0], row[1], row[-2]) for row in rows), printed.err


@pytest.mark.parametrize(
    ("text", "arguments", "expected"),
    [
        ("algorithm: moea\nseed: range(3)", [], [("moea", "0-2")]),
        ("algorithm: [nsga2, ott]\nseed: [1, 5]", [], [("nsga2", "1,5"), ("ott", "-")]),
        ("algorithm: [nsga2, ott]", ["algorithm=rgh"], [("rgh", "0")]),
        ("algorithm: moea", ["algorithm.children=2"], [("moea(children=2)", "0")]),
        ("algorithm: ott\nseed: range(3)\nrepeat_timed: true", [], [("ott", "0-2")]),
        (
            "seed: range(2,4)\nalgorithm:\n  population: ${seed}",
            [],
            [(f"nsga2(population={k})", str(k)) for k in (2, 3)],
        ),
        ("count: 2\nseed: range(${count})", [], [("nsga2", "0,1")]),
    ],
)
def test_an_experiment_may_name_algorithms_and_hold_sweeps(command, text, arguments, expected):
    write("conf/experiment/mine.yaml", GLOBAL + text)
    rows, warnings = listed(command, "+experiment=mine", *arguments)
    assert ([(name, seeds) for name, _, seeds in rows], warnings) == (expected, "")


@pytest.mark.parametrize(
    ("path", "text", "argument", "warning"),
    [
        (
            "experiment/mine",
            GLOBAL + "hydra: {sweep: {dir: there}}",
            "experiment=mine",
            "hydra.sweep.dir has no effect",
        ),
        ("experiment/mine", GLOBAL + "hydra: {job: {chdir: true}}", "experiment=mine", "hydra.job.chdir has no effect"),
        ("config", "seed: 5", "seed=1", "own config.yaml comes first"),
        ("unused", "", "hydra.verbose=true", "hydra.verbose has no effect"),
        (
            "algorithm/mine",
            GLOBAL + "algorithm: {_target_: algorithms.constructive.Rgh}\nhydra: {sweeper: {params: {seed: '1,2'}}}",
            "algorithm=mine,ott",
            "hydra.sweeper.params has no effect for seed",
        ),
    ],
)
def test_what_has_no_effect_gets_a_warning(command, path, text, argument, warning):
    write(f"conf/{path}.yaml", text)
    rows, warnings = listed(command, argument)
    assert rows and warning in warnings and warnings.count("\n") == 1


@pytest.mark.parametrize(
    ("path", "text", "cause"),
    [
        ("experiment/mine", "seed: 4", "@package _global_"),
        ("algorithm/moea", "_target_: algorithms.evolutionary.Moea", "own algorithm/moea.yaml comes first"),
    ],
)
def test_a_file_that_was_asked_for_and_would_have_no_effect_is_refused(command, path, text, cause):
    write(f"conf/{path}.yaml", text)
    assert cause in command("sweep", "--config-dir", "conf", path.replace("/", "="), "dry_run=true", status=2).err


def test_each_experiment_keeps_its_own_settings(command):
    write("conf/experiment/a.yaml", GLOBAL + "study: s")
    write("conf/experiment/b.yaml", GLOBAL + "study: s\nseed: 1\nmemory_limit: 1GB\nhydra: {job: {env_set: {A: b}}}")
    with hydra_session(Path("conf")) as composer:
        sweeps = expand_multirun(composer, ["experiment=a,b"])
    assert [(each.memory_limit, each.environment) for each, _ in sweeps] == [(None, ()), (10**9, (("A", "b"),))]


def test_names_are_taken_as_typed(command):
    write("007", "von,nach,Länge (km),Zeit\na,b,1,5\nb,c,2,5\n")
    assert listed(command, "instance=007", "read.cost=Länge (km)")[0] == [("nsga2", "007", "0")]


@pytest.mark.parametrize(
    ("argument", "reason"),
    [("seed=${hydra:job.num}", "starts no Hydra jobs"), ("seed=${seed}", "circle"), ("study=a,b", "one value")],
)
def test_what_cannot_mean_the_same_is_refused(command, argument, reason):
    assert reason in command("sweep", argument, "dry_run=true", status=2).err


def test_sweeps_that_start_in_one_second_get_folders_of_their_own(tmp_path):
    assert [_unused_folder(tmp_path / "out/12-00-00", claim=True).name for _ in range(2)] == ["12-00-00", "12-00-00-2"]
