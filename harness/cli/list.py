"""Show the instances, algorithms and experiments that can be named."""

import re
from itertools import groupby
from pathlib import Path

from harness.cli.arguments import Parser
from harness.config.composer import Composer, hydra_session
from harness.ordering import natural_order
from harness.terminal import print_table, say
from instances import InputError
from instances.catalogue import CATALOGUE
from instances.generators import FORMS

_KINDS = ("instances", "algorithms", "experiments")


def main(arguments: list[str]) -> int:
    """Run `treefront list`, and return its exit status."""
    parser = Parser("list", __doc__)
    parser.add_argument("kind", nargs="?", choices=_KINDS, help="what to show; default: all")
    parser.add_argument("--config-dir", type=Path, metavar="FOLDER", help="where to find more configs")
    options = parser.parse_args(arguments)
    with hydra_session(options.config_dir) as composer:
        for kind in [options.kind] if options.kind else _KINDS:
            {"instances": _instances, "algorithms": _algorithms, "experiments": _experiments}[kind](composer)
            say("", result=True)
    return 0


def _instances(composer: Composer) -> None:
    rows = [["generated", FORMS]]
    for set_name, names in groupby(CATALOGUE, lambda name: CATALOGUE[name].set_name):
        files = [list(same) for _, same in groupby(names, lambda name: CATALOGUE[name].source)]
        words = sorted((same[0] if len(same) == 1 else f"{same[0]}..{len(same)}" for same in files), key=natural_order)
        rows += [["" if first else set_name, " ".join(words[first : first + 6])] for first in range(0, len(words), 6)]
    print_table(["instances", "names"], rows, text_columns=2)


def _algorithms(composer: Composer) -> None:
    rows = []
    for name in composer.options("algorithm"):
        try:
            params = composer.compose([f"algorithm='{name}'"]).config.get("algorithm", {})
            rows.append([name, ", ".join(key for key in params if key != "_target_")])
        except InputError as error:
            rows.append([name, str(error)])
    print_table(["algorithms", "parameters"], rows, text_columns=2)


def _experiments(composer: Composer) -> None:
    rows = []
    for name, path in composer.files("experiment").items():
        comments = re.findall(r"^# (?!@package)(.*)", path.read_text(errors="replace"), re.M)
        rows.append([name, comments[0] if comments else ""])
    print_table(["experiments", "purpose"], rows, text_columns=2)
