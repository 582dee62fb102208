"""Run every combination of instances, algorithms, seeds and budgets into a study."""

import logging
import shlex
import sys
from pathlib import Path

from harness.cli.arguments import Parser
from harness.config.composer import CONF, hydra_session
from harness.runs.status import FAILED
from harness.terminal import say

_HYDRA_QUESTIONS = {"-h", "--help", "--hydra-help", "-c", "--cfg", "-i", "--info", "-sc", "--shell-completion"}


def main(arguments: list[str]) -> int:
    if _HYDRA_QUESTIONS & {argument.partition("=")[0] for argument in arguments}:
        return _ask_hydra(arguments)
    parser = Parser("sweep", __doc__, add_help=False)
    parser.add_argument("overrides", nargs="*")
    parser.add_argument("-m", "--multirun", action="store_true")
    parser.add_argument("-cd", "--config-dir", type=Path)
    parser.add_argument("-cn", "--config-name", default="config")
    options = parser.parse_intermixed_args(arguments)

    from harness.cli.closing_table import print_closing_table
    from harness.config.multirun import expand_multirun
    from harness.sweeps.driver import run_sweep

    with hydra_session(options.config_dir, options.config_name) as composer:
        jobs, settings = expand_multirun(composer, options.overrides)
    try:
        tally = run_sweep(jobs, settings, shlex.join(["treefront", "sweep", *arguments]))
    except KeyboardInterrupt:
        say(f"Finished runs are stored. To resume, repeat the command with study={shlex.quote(str(settings.study))}")
        raise
    if settings.dry_run:
        return 0
    print_closing_table(settings.study, tally.plan)
    if failed := sum(tally.statuses[status] for status in FAILED):
        say(f"{failed:,} runs failed. They are stored with their cause, and the same command tries them again.")
    say(f"Study: {settings.study}", result=True)
    return 1 if failed else 0


def _ask_hydra(arguments: list[str]) -> int:
    """Hydra answers questions about the config itself, and never calls the task."""
    import hydra

    @hydra.main(config_path=str(CONF), config_name="config", version_base="1.3")
    def task(config: object) -> None:
        raise AssertionError("a question about the config started a job")

    usual = sys.argv
    sys.argv = ["treefront sweep", *(word for word in arguments if word not in ("-m", "--multirun"))]
    root = logging.getLogger()
    level, handlers = root.level, root.handlers[:]  # Hydra sets up logging for the whole process
    try:
        task()
    except SystemExit as stop:
        return 2 if stop.code else 0
    finally:
        sys.argv, root.handlers = usual, handlers
        root.setLevel(level)
    return 0
