"""Recheck every stored tree against its stored graph, and against every lower bound for that graph."""

import math
import time
from collections import defaultdict
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from harness.cli.arguments import Parser, study_argument
from harness.terminal import say
from instances import Graph
from instances.parameters import require_count
from instances.phrases import counted, first_few
from instances.problem import described_limit

if TYPE_CHECKING:
    from harness.checker.fronts import Certification
    from harness.study.certification import UncheckedClaims
    from harness.study.verification import Verification

_FAULTS_SHOWN = 100
_INSTANCES_SHOWN = 5


def main(arguments: list[str]) -> int:
    """Run `treefront verify`, and return its exit status."""
    parser = Parser("verify", __doc__)
    parser.add_argument("study", type=study_argument, help="the folder of a study")
    parser.add_argument("--certificates", action="store_true", help="also check the proofs of treefront prove")
    parser.add_argument("--max-steps", type=int, metavar="N", help="accept certificates of up to so many steps")
    options = parser.parse_args(arguments)
    require_count("--max-steps", options.max_steps, optional=True)
    if options.max_steps and not options.certificates:
        parser.error("--max-steps needs --certificates")

    from harness.study.verification import verify_study

    study, found = options.study, verify_study(options.study, keep_claims=options.certificates)
    if options.certificates:
        found.faults += _check_certificates(study, found, options.max_steps)
    for fault in found.faults[:_FAULTS_SHOWN]:
        say(fault, result=True)
    say(f"{study}: {found.trees:,} trees of {found.runs:,} runs checked; faults: {len(found.faults):,}.", result=True)
    return 1 if found.faults else 0


def _check_certificates(study: Path, verified: "Verification", most_steps: int | None) -> list[str]:
    """Says what each proof shows, and which claims stay unchecked. Returns the faults."""
    from harness.study.certification import CheckedProof, check_claims

    began, proofs, faults, unchecked = time.monotonic(), 0, [], defaultdict(list)
    for each in check_claims(study, verified, most_steps):
        row = each.run.row
        if isinstance(each, CheckedProof):
            used = f"{each.size / 1e6:,.1f} MB, {time.monotonic() - began:.1f} s"
            shown = _sentence(verified.graphs[row["graph_hash"]], each.finding, each.run.limit)
            if verified.graphs[row["graph_hash"]].has_candidate_links:
                shown = f"nothing is proven for the sites; among their candidate links alone, {shown}"
            say(f"{row['instance']}: {shown} ({used}).", result=True)
            faults += [f"{each.run.name}: {fault}" for fault in each.faults]
            proofs += 1
        else:
            unchecked[row["algorithm"]].append(each)
        began = time.monotonic()
    if not proofs:
        say("Nothing is certified: the study has no sound run of treefront prove.", result=True)
    for algorithm, runs in unchecked.items():
        say(_unchecked_sentence(algorithm, runs), result=True)
    return faults


def _unchecked_sentence(algorithm: str, runs: "list[UncheckedClaims]") -> str:
    bounds = sum(len(each.diameters) for each in runs)
    optimal = sum(each.run.row["status"] == "optimal" for each in runs)
    instances = list(dict.fromkeys(each.run.row["instance"] for each in runs))
    called_optimal = f" ({optimal:,} called optimal)" if optimal else ""
    return (
        f"Unchecked, on the word of {algorithm}: {counted(bounds, 'lower bound')} in {counted(len(runs), 'run')}"
        f"{called_optimal}, on {first_few(instances, _INSTANCES_SHOWN)}."
    )


def _sentence(graph: Graph, finding: "Certification", limit: int | None) -> str:
    within = described_limit(graph, limit or 0)
    how = f"to {_rounded_up(finding.tolerance):.1e} of the cost" if finding.tolerance else "exactly"
    if not finding.trees:
        return f"certified that no tree is within {within}" if finding.complete else "nothing is certified"
    if finding.complete:
        what = f"whole front of {finding.trees:,} trees" if limit is None else f"cheapest tree within {within}"
        return f"the {what} is certified, {how}"
    saving = f"{_rounded_up(100 * finding.gap):.2g}%"
    if limit is not None:
        return f"certified only that no tree within {within} is cheaper by more than {saving}"
    points = f"{len(finding.certified):,} of {finding.trees:,} trees are certified, {how}"
    return f"{points}; from the shortest on, no tree is cheaper than the front by more than {saving}"


def _rounded_up(share: Fraction) -> float:
    """To two digits."""
    unit = Fraction(10) ** (math.floor(math.log10(abs(share) or 1)) - 1)
    return float(math.ceil(share / unit) * unit)
