"""Recheck every stored tree against its stored graph, and against every lower bound for that graph."""

from pathlib import Path

from harness.cli.arguments import Parser
from harness.terminal import say

_FAULTS_SHOWN = 100


def main(arguments: list[str]) -> int:
    parser = Parser("verify", __doc__)
    parser.add_argument("study", type=Path)
    study = parser.parse_args(arguments).study

    from harness.study.verification import verify_study

    found = verify_study(study)
    for fault in found.faults[:_FAULTS_SHOWN]:
        say(fault, result=True)
    say(f"{study}: {found.trees:,} trees of {found.runs:,} runs checked; faults: {len(found.faults):,}.", result=True)
    return 1 if found.faults else 0
