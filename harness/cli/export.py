"""Write the fronts and indicators of one or more studies for moocore and jMetal."""

from pathlib import Path

from harness.cli.arguments import Parser, load_studies
from harness.study.baselines import output_folder
from harness.terminal import say


def main(arguments: list[str]) -> int:
    """Run `treefront export`, and return its exit status."""
    parser = Parser("export", __doc__)
    parser.add_studies()
    parser.add_argument("--format", choices=["moocore", "jmetal"], help="default: both")
    parser.add_argument(
        "--output", type=Path, metavar="FOLDER", help="gets a folder for each format; default: STUDY/export"
    )
    options = parser.parse_args(arguments)

    study = load_studies(options)
    for kind in [options.format] if options.format else ["moocore", "jmetal"]:
        folder = (options.output or output_folder(options.studies[0]) / "export") / kind
        for note in study.export(kind, folder):
            say(f"note: {note}.")
        say(str(folder), result=True)
    return 0
