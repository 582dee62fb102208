"""Writes docs/reference/interface.md from the code: `make reference`."""

import argparse
import dataclasses
import importlib
import inspect
import re
from pathlib import Path
from typing import Any
from unittest.mock import patch

import harness
from algorithms import Budget, Sink
from harness.cli.arguments import Parser
from harness.cli.main import COMMANDS
from harness.config.composer import CONF

PAGE = Path(__file__).parent / "reference" / "interface.md"


class _ParserReadyError(Exception):
    """Stops a command when it is about to parse its arguments, and carries its parser."""


def reference() -> str:
    """The text of the page."""
    blocks = ["# Reference", "This page is generated from the code by `make reference`. Do not edit it.", "## Commands"]
    for command in COMMANDS:
        blocks += _command(command)
    keys = (CONF / "config.yaml").read_text().partition("\n\n")[2].partition("\nhydra:")[0]
    blocks += [
        "## Keys",
        "These are the keys of a [sweep](../how-to/sweeps.md#keys), with their defaults.",
        _code("yaml", keys),
    ]
    blocks += [
        "## Algorithms",
        "Set a parameter with `algorithm.NAME=VALUE` in a sweep, or `--set NAME=VALUE` in `solve`.",
    ]
    for path in sorted((CONF / "algorithm").glob("*.yaml")):
        blocks += _algorithm(path)
    blocks += ["## Python"]
    for name in sorted(harness.__all__, key=str.swapcase):
        blocks += _python_name(f"treefront.{name}", getattr(harness, name))
    for kind in (Budget, Sink):
        blocks += _python_name(f"algorithms.{kind.__name__}", kind)
    return "\n\n".join(filter(None, blocks)) + "\n"


def _command(name: str) -> list[str]:
    parser = _parser_of(name)
    actions = [action for action in parser._actions if action.dest != "help"]
    rows = [f"| `{_spelling(action)}` | {_meaning(action)} |" for action in actions]
    table = "\n".join(["| argument | meaning |", "|---|---|", *rows])
    return [f"### treefront {name}", (parser.description or "").strip(), table]


def _parser_of(command: str) -> argparse.ArgumentParser:
    def stop(parser: argparse.ArgumentParser, arguments: list[str]) -> None:
        raise _ParserReadyError(parser)

    with patch.multiple(Parser, parse_args=stop, parse_intermixed_args=stop):
        try:
            importlib.import_module(f"harness.cli.{command}").main([])
        except _ParserReadyError as ready:
            return ready.args[0]
    raise AssertionError(f"the command {command} parsed no arguments")


def _spelling(action: argparse.Action) -> str:
    value = (
        "" if action.nargs == 0 else str(action.metavar or action.dest.upper()) + " ..." * (action.nargs in ("*", "+"))
    )
    return f"{', '.join(action.option_strings)} {value}".strip()


def _meaning(action: argparse.Action) -> str:
    parts = [(action.help or "") % vars(action)]
    if action.choices:
        parts.append("one of " + ", ".join(f"`{choice}`" for choice in action.choices))
    if action.default not in (None, False, []) and "default" not in parts[0]:
        parts.append(f"by default `{action.default}`")
    return "; ".join(filter(None, parts)).replace("|", "\\|")


def _algorithm(path: Path) -> list[str]:
    config = path.read_text()
    module, _, name = config.split()[1].rpartition(".")
    return [f"### {path.stem}", _summary(getattr(importlib.import_module(module), name)), _code("yaml", config)]


def _python_name(name: str, value: Any) -> list[str]:
    if not inspect.isclass(value):
        return [f"### {name}", _code("python", _signature(name, value)), inspect.getdoc(value) or ""]
    fields = [field.name for field in dataclasses.fields(value)] if dataclasses.is_dataclass(value) else []
    public = ", ".join(f"`{field}`" for field in fields if not field.startswith("_"))
    members = [
        _member(member, each)
        for member, each in vars(value).items()
        if not member.startswith("_") and (inspect.isfunction(each) or isinstance(each, property))
    ]
    return [f"### {name}", inspect.getdoc(value) or "", public and f"Its fields are {public}.", "\n".join(members)]


def _member(name: str, value: Any) -> str:
    spelling = _signature(name, value) if inspect.isfunction(value) else name
    return f"- `{spelling}`: {' '.join((inspect.getdoc(value) or '').split())}"


def _signature(name: str, function: Any) -> str:
    """Without annotations, whose spelling depends on the version of Python."""
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in parameters if each.name != "self"]
    return f"{name}{inspect.Signature(bare)}"


def _summary(value: Any) -> str:
    return re.sub(r"docs/([\w/-]+\.md)", r"[\1](../\1)", (inspect.getdoc(value) or "").partition("\n\n")[0])


def _code(language: str, text: str) -> str:
    return f"```{language}\n{text.strip()}\n```"


if __name__ == "__main__":
    PAGE.write_text(reference())
