"""Merge the best trees of some studies into a table of best known values."""

from pathlib import Path

from harness.cli.arguments import Parser, study_argument
from harness.terminal import say
from instances import InputError


def main(arguments: list[str]) -> int:
    """Run `treefront records`, and return its exit status."""
    parser = Parser("records", __doc__)
    parser.add_argument("studies", nargs="+", type=study_argument, metavar="STUDY", help="the folder of a study")
    parser.add_argument("--output", type=Path, required=True, metavar="F", help="a Parquet file; its records are kept")
    options = parser.parse_args(arguments)

    from harness.analysis.records import merge_records
    from harness.files import replacing
    from harness.study.verification import verify_study
    from instances.best_known import read_best_known

    for study in options.studies:
        faults = verify_study(study).faults
        if faults:
            raise InputError(f"{study} does not verify, so it sets no records: {faults[0]}")
    try:
        earlier = read_best_known(options.output, trees=True)
    except (OSError, ValueError):
        raise InputError(f"{options.output} exists and is not a table of records. Choose another name.") from None
    records = merge_records(earlier, options.studies)
    with replacing(options.output.resolve()) as draft:
        records.to_parquet(draft, compression="zstd", compression_level=19, index=False)
    graphs = records.groupby("graph_hash")["whole_front"].first()
    say(
        f"{options.output}: {len(records):,} trees of {len(graphs)} graphs; {graphs.sum()} whole fronts proven.",
        result=True,
    )
    return 0
