"""Picks the subcommand, and turns exceptions into a line and an exit status."""

import argparse
import atexit
import gc
import importlib
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version

from harness.errors import SweepError
from harness.terminal import FULL_DISK, say
from instances.errors import InputError, suggestion

COMMANDS = {
    "sweep": "run every combination of instances, algorithms, seeds and budgets into a study",
    "status": "show how far a running or ended study has come",
    "solve": "find the front, or the best tree within one limit, of one graph",
    "score": "measure a network that you have against the rules and the front",
    "prove": "prove fronts on all cores or a cluster, with certificates",
    "tune": "tune an algorithm's parameters, and test them against its defaults",
    "check": "try an algorithm on tiny graphs, and say what is wrong",
    "info": "describe a graph",
    "report": "compare the algorithms of studies: a page, tables and figures",
    "export": "write studies for moocore and jMetal",
    "import": "add trees or published costs from elsewhere to a study",
    "merge": "write several studies as one",
    "drop": "remove runs from a study, or put them back",
    "show": "show a stored run, with its traceback and what it printed",
    "replay": "repeat a stored run, and say whether its trees agree",
    "verify": "recheck every tree and bound of a study, and its certificates",
    "list": "show the instances, algorithms and experiments that can be named",
    "compile": "compile all kernels now, for an image, a shared install or a batch job",
    "fetch": "download the catalogue's public files",
    "generate": "write generated graphs to files",
    "records": "merge the best trees of studies into a table of best known values",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these arguments, or else those of the process, and return its exit status."""
    command, *rest = (sys.argv[1:] if arguments is None else arguments) or ["--help"]
    atexit.register(gc.freeze)  # spares Python's exit a search of all the libraries for garbage
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name must not end the run on a terminal that lacks its letters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        if command not in COMMANDS and not command.startswith("-"):
            raise InputError(f'unknown command "{command}".{suggestion(command, COMMANDS)} See treefront --help.')
        _parser().parse_args([command])
        return int(importlib.import_module(f"harness.cli.{command}").main(rest))
    except (InputError, SweepError) as error:
        say(f"treefront: {' '.join(str(error).split())}")
        return 2 if isinstance(error, InputError) else 1
    except OSError as error:
        if error.errno not in FULL_DISK:
            raise
        say(f"treefront: cannot write {error.filename or 'a file'}: {error.strerror}. Make room, and try again.")
        return 1
    except KeyboardInterrupt:
        say("treefront: interrupted")
        return 130


def _parser() -> argparse.ArgumentParser:
    """The parser of the first word. Each command parses the rest itself, so that only its own module is imported."""
    parser = argparse.ArgumentParser("treefront", description="Spanning trees of minimum cost and minimum diameter.")
    parser.add_argument("--version", action="version", version=f"treefront {version('treefront')}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        commands.add_parser(name, help=purpose)
    return parser
