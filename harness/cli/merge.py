"""Write the runs of several studies into a new one. The studies themselves do not change."""

import shlex
from pathlib import Path

from harness.cli.arguments import Parser, study_argument
from harness.terminal import say
from instances.phrases import counted


def main(arguments: list[str]) -> int:
    """Run `treefront merge`, and return its exit status."""
    parser = Parser("merge", __doc__)
    parser.add_argument("studies", nargs="+", type=study_argument, metavar="STUDY", help="a folder, or baseline:NAME")
    parser.add_argument("--output", type=Path, required=True, metavar="FOLDER", help="the new study")
    options = parser.parse_args(arguments)

    from harness.analysis.fairness import speed_notes
    from harness.workflows.merge import merge

    runs = merge(options.studies, options.output, shlex.join(["treefront", "merge", *arguments])).runs
    for note in speed_notes(runs):
        say(f"warning: {note}")
    sizes = counted(len(runs), "run"), counted(runs["algorithm"].nunique(), "algorithm")
    say(f"{options.output}: {sizes[0]} of {sizes[1]}, verified.", result=True)
    return 0
