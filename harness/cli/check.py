"""Try an algorithm on tiny graphs, and say what is wrong with it."""

from harness.cli.arguments import Parser, algorithm_params
from harness.terminal import say, say_lines


def main(arguments: list[str]) -> int:
    """Run `treefront check`, and return its exit status."""
    parser = Parser("check", __doc__)
    parser.add_argument("algorithm", help="the name of its YAML file")
    parser.add_algorithm_options()
    options = parser.parse_args(arguments)

    from harness.config.composer import hydra_session
    from harness.config.multirun import compose_variant
    from harness.workflows.check import check_variant

    with hydra_session(options.config_dir) as composer:
        variant = compose_variant(composer, options.algorithm, algorithm_params(options))
    faults, shown = 0, set[str | None]()
    for check, fault, reached, traceback in check_variant(variant):
        if fault:
            say(f"FAILED  {check}: {fault}", result=True)
            say_lines(None if traceback in shown else traceback, indent=" " * 8, result=True)
            shown.add(traceback)
        else:
            say(f"ok      {check}" if reached else f"skipped {check}: fix the faults above first.", result=True)
        faults += fault is not None
    say(f"{variant.label}: {faults} of the checks failed." if faults else f"{variant.label} passes.", result=True)
    return 1 if faults else 0
