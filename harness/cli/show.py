"""Show a stored run: what was asked, what it found, its traceback, and what it printed."""

from pathlib import Path

from harness.cli.arguments import Parser, study_argument
from harness.terminal import print_table, say, say_lines

_SHOWN = "run_id problem algorithm seed budget status error wall_seconds evaluations generations nodes"
_PROVENANCE = "params details target version code commit host speed started"


def main(arguments: list[str]) -> int:
    """Run `treefront show`, and return its exit status."""
    parser = Parser("show", __doc__)
    parser.add_argument("study", type=study_argument, help="the folder of a study")
    parser.add_argument("run_id", nargs="?", help="its id or the beginning of that; without it, failed runs are listed")
    options = parser.parse_args(arguments)
    if options.run_id is None:
        _list_failures(options.study)
        return 0

    from harness.study.one_run import find_run
    from harness.study.plugin_sources import plugin_folder

    row, front = find_run(options.study, options.run_id).run
    facts = {name: row[name] for name in f"{_SHOWN} {_PROVENANCE}".split()}
    for name, value in (facts | {"source": plugin_folder(options.study, row["code"])}).items():
        if value is not None:
            say(f"{name:<16}{value}", result=True)
    if front:
        columns = (
            ["diameter", "cost"]
            if all(each["hops"] == each["diameter"] for each in front)
            else ["hops", "diameter", "cost"]
        )
        print_table(columns, [[repr(each[name]) for name in columns] for each in front], spaced=True)
    for title, text in (("It printed:", row["output"]), ("It failed here:", row["traceback"])):
        if text:
            say(title, result=True)
            say_lines(text, indent="    ", result=True)
    return 0


def _list_failures(study: Path) -> None:
    from harness.runs.status import FAILED
    from harness.study.reader import read_table
    from harness.study.schema import check_format

    check_format(study)
    columns = ["run_id", "algorithm", "problem", "seed", "status", "error"]
    runs = read_table(study, "runs", columns)
    failed = runs[runs["status"].isin(FAILED)]
    if len(failed):
        print_table(columns, failed.fillna("").astype(str).to_numpy().tolist(), text_columns=len(columns))
    say(f"{len(failed):,} of {len(runs):,} runs failed.", result=True)
