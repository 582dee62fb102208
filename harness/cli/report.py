"""Compare the algorithms of one or more studies: a page, with tables and figures for a paper."""

from pathlib import Path

from harness.cli.arguments import Parser, load_studies
from harness.terminal import say


def main(arguments: list[str]) -> int:
    """Run `treefront report`, and return its exit status."""
    parser = Parser("report", __doc__)
    parser.add_studies()
    parser.add_argument("--output", type=Path, metavar="FOLDER", help="default: report, in the first study")
    parser.add_argument("--indicator", default="hypervolume", help="what to rank by; default: %(default)s")
    parser.add_argument("--rope", type=float, help="differences up to this count as equivalent in the Bayesian test")
    parser.add_argument("--control", metavar="NAME", help="test each algorithm against this one alone")
    parser.add_argument("--gaps", action="store_true", help="show each cost with its gap")
    options = parser.parse_args(arguments)

    study = load_studies(options)
    tests = {"rope": options.rope, "control": options.control}
    page = study.report(options.output, options.indicator, gaps=options.gaps, **tests)
    for budget, _, sentences in study.verdict(options.indicator, **tests).itertuples(index=False):
        say(f"{budget}: {sentences[0]}", result=True)
        for sentence in sentences[1:]:
            say(f"  {sentence}", result=True)
    records = len(study.records())
    if records:
        say(f"Trees that beat a best known value: {records}.", result=True)
    say(f"Report: {page}", result=True)
    return 0
