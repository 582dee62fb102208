"""Try an algorithm on tiny graphs, and say what is wrong with it."""

from harness.cli.arguments import Parser, algorithm_params
from harness.terminal import say


def main(arguments: list[str]) -> int:
    parser = Parser("check", __doc__)
    parser.add_argument("algorithm")
    parser.add_algorithm_options()
    options = parser.parse_args(arguments)

    from harness.config.composer import hydra_session
    from harness.config.multirun import compose_variant
    from harness.conformance.checks import check_variant

    with hydra_session(options.config_dir) as composer:
        variant = compose_variant(composer, options.algorithm, algorithm_params(options))
    faults = 0
    for check, fault in check_variant(variant):
        say(f"FAILED  {check}: {fault}" if fault else f"ok      {check}", result=True)
        faults += fault is not None
    say(f"{variant.label}: {faults} of the checks failed." if faults else f"{variant.label} passes.", result=True)
    return 1 if faults else 0
