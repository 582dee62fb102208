"""List some runs of a study, and with --yes remove them. That can be undone until the dropped runs are purged."""

import argparse
import shlex
from typing import TYPE_CHECKING

from harness.cli.arguments import Parser, study_argument
from harness.terminal import print_table, say

if TYPE_CHECKING:
    from harness.workflows.drop import Drop

_FILTERS = {
    "algorithm": "a label; a name that is no label stands for all its variants",
    "instance": "the name of a graph",
    "status": "such as error or timeout",
    "code": "any part of the column code, such as a plug-in's hash",
    "budget": "such as '5 s'",
}


def main(arguments: list[str]) -> int:
    """Run `treefront drop`, and return its exit status."""
    parser = Parser("drop", __doc__)
    parser.add_argument("study", type=study_argument, help="the folder of a study")
    for key, meaning in _FILTERS.items():
        parser.add_argument(f"--{key}", action="append", metavar="NAME", help=f"{meaning}; may be a glob, or repeated")
    parser.add_argument("--yes", action="store_true", help="remove or purge, and do not only list")
    parser.add_argument("--undo", nargs="?", type=int, const=0, metavar="N", help="put back the last drop, or drop N")
    parser.add_argument("--purge", action="store_true", help="delete all dropped runs for good")
    options = parser.parse_args(arguments)
    wanted = {key: getattr(options, key) for key in _FILTERS if getattr(options, key)}
    if bool(wanted) + (options.undo is not None) + options.purge != 1:
        parser.error("name the runs to drop, or else give --undo or --purge")

    from harness.workflows.drop import drop, plan_drop, undo

    if options.purge:
        _purge(options)
    elif options.undo is not None:
        _describe(undo(options.study, options.undo), "Put back")
    elif options.yes:
        done = drop(options.study, wanted)
        _describe(done, "Dropped")
        say(f"To undo it: treefront drop {shlex.quote(str(options.study))} --undo {done.number}", result=True)
    else:
        _describe(plan_drop(options.study, wanted), "Would drop")
        say("Nothing has been changed. Add --yes to drop them.", result=True)
    return 0


def _describe(drop: "Drop", verb: str) -> None:
    groups = drop.runs.groupby(["algorithm", "code", "budget", "status"])["instance"].agg(["nunique", "size"])
    rows = [[*key, f"{instances:,}", f"{runs:,}"] for key, instances, runs in groups.itertuples()]
    if rows:
        print_table([*groups.index.names, "instances", "runs"], rows, text_columns=4, spaced=True)
    published = f" and {len(drop.published):,} published costs" if len(drop.published) else ""
    say(f"{verb} {len(drop.runs):,} runs{published}.", result=True)


def _purge(options: argparse.Namespace) -> None:
    from harness.study.contents import undoable_drops
    from harness.study.reader import read_table
    from harness.study.schema import check_format
    from harness.workflows.drop import purge

    check_format(options.study)
    folders = undoable_drops(options.study)
    what = f"{len(folders):,} drops with {sum(len(read_table(each, 'runs', ['run_id'])) for each in folders):,} runs"
    if options.yes:
        purge(options.study)
    say(f"Purged {what}." if options.yes else f"Would purge {what}. Add --yes to delete them for good.", result=True)
