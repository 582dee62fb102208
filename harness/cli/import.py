"""Add results from elsewhere to a study: trees, which are scored again, or published costs without trees."""

import shlex
from pathlib import Path

from harness.cli.arguments import Parser
from harness.terminal import say
from instances.options import ReadOptions
from instances.parameters import require_positive


def main(arguments: list[str]) -> int:
    """Run `treefront import`, and return its exit status."""
    parser = Parser("import", __doc__)
    add = parser.add_argument
    add("study", type=Path, help="the folder of a study")
    add("file", type=Path, help="a CSV, xlsx or Parquet table")
    add("--algorithm", required=True, metavar="NAME", help="the label of the results")
    add("--time-limit", type=float, metavar="S", help="the seconds that each run had, if no column says so")
    add("--fronts", action="store_true", help="the runs are whole fronts, and diameter is each tree's own")
    add("--decimal", choices=["point", "comma"], help="the decimal mark, where the numbers leave a doubt")
    add("--encoding", metavar="NAME", help="the file's encoding, if it is not UTF-8")
    options = parser.parse_args(arguments)
    require_positive("--time-limit", options.time_limit, optional=True)

    from harness.analysis.cost_table import flagged_sentences, published_table
    from harness.analysis.measurements import Measurements
    from harness.study.stored import StoredStudy
    from harness.workflows.importing.driver import ImportRequest, import_results

    reading = ReadOptions(decimal=options.decimal, encoding=options.encoding)
    request = ImportRequest(options.study, options.file, options.algorithm, options.time_limit, options.fronts, reading)
    imported = import_results(request, shlex.join(["treefront", "import", *arguments]))
    for note in imported.notes:
        say(f"note: {options.file}: {note}.")
    if imported.results:
        say(f"Imported {len(imported.results):,} runs of {options.algorithm}.", result=True)
        return 0
    table = published_table(Measurements(StoredStudy([options.study])))
    for sentence in flagged_sentences(table[table["algorithm"] == options.algorithm]):
        say(f"warning: {sentence}")
    say(f"Imported {len(imported.published):,} published costs of {options.algorithm}.", result=True)
    return 0
