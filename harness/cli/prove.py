"""Prove fronts, or the best trees for a diameter, on all cores or a cluster. Certificates go into the study.

Its keys are those of a sweep: instance, study, ray.address, ray.workers, memory_limit, read.NAME, rerun, dry_run, and
experiment for its instances and study. diameter=D proves one tree in place of the front. time_limit=S gives each proof
so many more seconds. Repeat a command to go on where it stopped.
"""

import shlex
from typing import TYPE_CHECKING

from harness.cli.arguments import Parser
from harness.runs.status import FAILED
from harness.terminal import print_table, say
from instances.process import collector_paused

if TYPE_CHECKING:
    from harness.workflows.prove.plan import ProofPlan


def main(arguments: list[str]) -> int:
    """Run `treefront prove`, and return its exit status."""
    parser = Parser("prove", __doc__)
    parser.add_sweep_arguments()
    options = parser.parse_intermixed_args(arguments)

    with collector_paused():
        from harness.config.composer import hydra_session
        from harness.workflows.prove.driver import run_proofs
        from harness.workflows.prove.request import read_requests

    with hydra_session(options.config_dir) as composer:
        requests = read_requests(composer, options.overrides, {})
    failed = False
    for settings, plan in run_proofs(requests, shlex.join(["treefront", "prove", *arguments])):
        if settings.dry_run:
            print_table(
                ["instance", "run"], [[run.instance, run.variant.label] for run in plan.missing], text_columns=2
            )
        else:
            failed |= _print_proofs(plan)
        say(f"Study: {settings.study}", result=True)
    return 1 if failed else 0


def _print_proofs(plan: "ProofPlan") -> bool:
    """Returns whether any failed."""
    from harness.analysis.proofs import proof_table
    from harness.report.proof_summary import proof_summary
    from harness.study.stored import StoredStudy

    data = proof_table(study := StoredStudy([plan.study])).set_index("run_id").loc[[run.id for run in plan.runs]]
    table = proof_summary(data, study.objective(data["instance"]))
    print_table(
        table.header,
        [[entry.text for entry in row] for row in table.rows],
        text_columns=table.text_columns,
        spaced=True,
    )
    if (data["result"] != "certified").any():
        say("Repeat the command to go on with those that are not certified.", result=True)
    say(f"To check the certificates: treefront verify {shlex.quote(str(plan.study))} --certificates", result=True)
    return bool(data["result"].isin(FAILED).any())
