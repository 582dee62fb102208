"""Tune an algorithm's parameters, and test the winner against the defaults on graphs that were held out.

Its keys are those of a sweep of one algorithm. A parameter that is given as 'interval(0,1)', 'range(20,200)' or a,b,c
is tuned, as in Hydra's Optuna sweeper. tune.runs is the most runs to make, tune.output the YAML file to write,
tune.holdout the number or share of graphs to hold out, and tune.seed picks them. Repeat a command to resume it.
"""

import json
import shlex

from harness.cli.arguments import Parser
from harness.terminal import print_table, say

_CANDIDATES_SHOWN = 5


def main(arguments: list[str]) -> int:
    """Run `treefront tune`, and return its exit status."""
    parser = Parser("tune", __doc__)
    parser.add_sweep_arguments()
    options = parser.parse_intermixed_args(arguments)

    from harness.config.composer import hydra_session
    from harness.workflows.tune.driver import run_tuning
    from harness.workflows.tune.picture import NO_EFFECT
    from harness.workflows.tune.request import read_request

    with hydra_session(options.config_dir) as composer:
        request = read_request(composer, options.overrides, {})
    tuning = run_tuning(request, shlex.join(["treefront", "tune", *arguments]))
    if tuning:
        best = tuning.candidates.head(_CANDIDATES_SHOWN).itertuples(index=False)
        say(f"The best of {len(tuning.candidates):,} candidates:", result=True)
        print_table(
            [*request.space, "runs", "dearer, %"],
            [[*(json.dumps(value).strip('"') for value in row[:-1]), f"{row[-1]:.3f}"] for row in best],
            spaced=True,
        )
        say(tuning.verdict, result=True)
        holds = "the winner" if tuning.better else "the defaults"
        say(f"{tuning.output} has {holds}. Use it with: {tuning.usage}", result=True)
        if not any(tuning.importance.values()):
            say(NO_EFFECT, result=True)
        say(f"Which parameters mattered: {tuning.picture}", result=True)
        say(f"Study: {tuning.study}", result=True)
    return 0
