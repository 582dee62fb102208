"""What the subcommands' parsers share."""

import argparse
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

from harness.study.baselines import study_path
from harness.terminal import say_notes
from instances import Graph, InputError, load_instance
from instances.options import ReadOptions
from instances.rules.options import RuleOptions

if TYPE_CHECKING:
    from harness.api.study import Study


class Parser(argparse.ArgumentParser):
    """The parser of a subcommand, whose errors are InputErrors."""

    def __init__(self, command: str, description: str | None, *, add_help: bool = True) -> None:
        super().__init__(f"treefront {command}", description=description, add_help=add_help, allow_abbrev=False)

    def error(self, message: str) -> NoReturn:
        """Raise InputError, where argparse would exit."""
        raise InputError(f"{message}. See {self.prog} --help.")

    def add_algorithm_options(self) -> None:
        """Add the options that choose an algorithm's parameters and configs."""
        self.add_argument(
            "--set", action="append", default=[], metavar="NAME=VALUE", help="a parameter of the algorithm"
        )
        self.add_argument("--config-dir", type=Path, metavar="FOLDER", help="where to find more algorithm/*.yaml")

    def add_sweep_arguments(self) -> None:
        """Add the overrides and options of a command that is configured like a sweep."""
        self.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="a config key and its values")
        self.add_argument("-m", "--multirun", action="store_true", help="accepted, as in a sweep")
        self.add_argument("-cd", "--config-dir", type=Path, metavar="FOLDER", help="where to find more configs")

    def add_studies(self) -> None:
        """Add the arguments that name the studies to analyse."""
        self.add_argument("studies", nargs="+", type=study_argument, metavar="STUDY", help="a folder, or baseline:NAME")
        self.add_argument(
            "--pool-budgets", action="store_true", help="compare across instances that each have their own"
        )
        only = self.add_argument_group("choosing runs")
        for key in ("algorithm", "instance", "budget"):
            only.add_argument(
                f"--{key}", action="append", metavar="NAME", help="only this one; may be a glob, or repeated"
            )
        only.add_argument(
            "--diameter",
            "--hops",
            action="append",
            type=_limits,
            metavar="D",
            help="only this limit, at which whole fronts are read too; 5,10 for several",
        )
        only.add_argument(
            "--rename", action="append", default=[], metavar="OLD=NEW", help="another name for an algorithm or instance"
        )

    def add_instance(self) -> None:
        """Add the argument that names a graph, and the options for reading it."""
        self.add_argument("instance", help="a path, path@K, a catalogue name or a generator name")
        reading = self.add_argument_group("reading a file")
        for option in fields(ReadOptions):
            reading.add_argument(
                f"--{option.name}", choices=option.metadata["choices"] or None, help=option.metadata["help"]
            )


def add_problem(parser: Parser) -> None:
    """Add the limit, the roots and the link rules."""
    add = parser.add_argument_group("the problem").add_argument
    add("--diameter", type=int, metavar="D", help="only the cheapest tree of at most this diameter")
    add("--hops", type=int, metavar="H", help="only the cheapest tree within so many hops of the roots")
    for option in fields(RuleOptions):
        add(f"--{option.name.replace('_', '-')}", action=_Once, **option.metadata)


class _Once(argparse.Action):
    """An option that may not be repeated. By default the last value would replace a rule without a word."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        if getattr(namespace, self.dest) is not None:
            parser.error(f"{flag} is given twice. Give it once, with all that it is to have: {flag} {self.metavar}")
        setattr(namespace, self.dest, value)


def load_ruled(options: argparse.Namespace) -> Graph:
    """Load the graph that the arguments name, apply their rules, and say how it was read."""
    from harness.workflows.solve.request import load_network

    reading, rules = (
        {each.name: getattr(options, each.name) for each in fields(kind)} for kind in (ReadOptions, RuleOptions)
    )
    return load_network(options.instance, ReadOptions(**reading), RuleOptions(**rules), vars(options).get("config_dir"))


def study_argument(text: str) -> Path:
    """The folder of a study or of a baseline, for argparse, which would hide the message of an InputError."""
    try:
        return study_path(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error).removesuffix(".")) from None


def _limits(text: str) -> list[int]:
    if not all(part.strip().isdecimal() for part in text.split(",")):
        raise argparse.ArgumentTypeError(f"a limit is a whole number, got {text!r}")
    return [int(part) for part in text.split(",")]


def load_studies(options: argparse.Namespace) -> "Study":
    """The studies that the arguments name, with the runs and the names that they choose."""
    from harness.api.study import load

    study = load(*options.studies, pool_budgets=options.pool_budgets)
    wanted = {key: getattr(options, key) for key in ("algorithm", "instance", "budget") if getattr(options, key)}
    wanted |= {"diameter": [limit for each in options.diameter for limit in each]} if options.diameter else {}
    study = study.select(**wanted) if wanted else study
    known = {*study.runs["algorithm"], *study.runs["instance"], *study.published["algorithm"]}
    return study.rename(dict(_old_and_new(text, known) for text in options.rename))


def _old_and_new(text: str, known: set[str]) -> tuple[str, str]:
    """Either name may have an equals sign of its own."""
    if "=" not in text:
        raise InputError(f"--rename takes OLD=NEW, got {text!r}")
    splits = [(text[:place], text[place + 1 :]) for place, letter in enumerate(text) if letter == "="]
    return next((split for split in reversed(splits) if split[0] in known), splits[-1])


def algorithm_params(options: argparse.Namespace) -> dict[str, Any]:
    """The parameters that the options `--set` give."""
    if not options.set:
        return {}  # without importing Hydra
    from harness.config.overrides import parse_override

    parsed = [parse_override(assignment) for assignment in options.set]
    for choices in parsed:
        if choices.element.startswith("~"):
            raise InputError(f"--set cannot delete {choices.key}. Write {choices.key}=null.")
        if len(choices.values) > 1:
            raise InputError(f"--set takes one value for {choices.key}. Use treefront sweep for several.")
    return {choices.key.removeprefix("algorithm."): choices.values[0] for choices in parsed}


def load_argument(options: argparse.Namespace) -> Graph:
    """Load the graph that the arguments name, and say how it was read."""
    graph = load_instance(
        options.instance, **{option.name: getattr(options, option.name) for option in fields(ReadOptions)}
    )
    say_notes(graph.remarks())
    return graph
