"""Run every combination of instances, algorithms, seeds and budgets into a study."""

import argparse
import logging
import shlex
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness.cli.arguments import Parser
from harness.config.composer import CONF, hydra_session
from harness.terminal import say

_HYDRA_QUESTIONS = {"-h", "--help", "--hydra-help", "-c", "--cfg", "-i", "--info", "-sc", "--shell-completion"}


def main(arguments: list[str]) -> int:
    """Run `treefront sweep`, and return its exit status."""
    if _HYDRA_QUESTIONS & {argument.partition("=")[0] for argument in arguments}:
        return _ask_hydra(arguments)
    parser = Parser("sweep", __doc__, add_help=False)
    parser.add_argument("overrides", nargs="*", metavar="KEY=VALUE", help="a config key and its values")
    parser.add_argument("-m", "--multirun", action="store_true", help="accepted; a sweep is always a multirun")
    parser.add_argument("-cd", "--config-dir", type=Path, metavar="FOLDER", help="where to find more configs")
    parser.add_argument("-cn", "--config-name", default="config", metavar="NAME", help="the primary config")
    options = parser.parse_intermixed_args(arguments)

    from harness.config.multirun import expand_multirun
    from harness.workflows.sweep.driver import run_sweeps
    from harness.workflows.sweep.run_list import print_run_list

    with hydra_session(options.config_dir, options.config_name) as composer:
        sweeps = expand_multirun(composer, options.overrides)
    any_failed = False
    for swept in run_sweeps(sweeps, shlex.join(["treefront", "sweep", *arguments])):
        if swept.settings.dry_run:
            print_run_list(swept.plan)
            say(f"Study: {swept.settings.study}", result=True)
            continue
        from harness.cli.closing_table import print_closing_table  # a dry run need not wait for the analysis

        print_closing_table(swept.settings.study, swept.plan)
        if swept.failures:
            say(f"{swept.failures:,} runs failed. They are stored with their cause. The same command tries them again.")
            say(f"To see one: {shlex.join(['treefront', 'show', str(swept.settings.study), swept.failed_run])}")
            any_failed = True
        say(f"Study: {swept.settings.study}", result=True)
    return 1 if any_failed else 0


def _ask_hydra(arguments: list[str]) -> int:
    """Hydra answers questions about the config itself, and never calls the task."""
    import hydra

    @hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
    def task(config: object) -> None:
        raise AssertionError("a question about the config started a job")

    usual = sys.argv
    words = [word.removeprefix("+") if word.startswith("+experiment=") else word for word in arguments]
    sys.argv = ["treefront sweep", *(word for word in words if word not in ("-m", "--multirun"))]
    root = logging.getLogger()
    level, handlers = root.level, root.handlers[:]  # Hydra sets up logging for the whole process
    try:
        with _unchecked_help():
            task()
    except SystemExit as stop:
        return 2 if stop.code else 0
    finally:
        sys.argv, root.handlers = usual, handlers
        root.setLevel(level)
    return 0


@contextmanager
def _unchecked_help() -> Iterator[None]:
    """From Python 3.14 on, argparse refuses the help of one of Hydra's options, which is an object and not a string."""
    parser: Any = argparse.ArgumentParser
    parser._check_help = lambda parser, action: None  # hides that of a base class
    try:
        yield
    finally:
        del parser._check_help
