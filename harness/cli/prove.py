"""Prove fronts, or the best trees for a diameter, on all cores or a cluster. Certificates go into the study.

Its keys are those of a sweep: instance, study, ray.address, ray.workers, memory_limit, read.NAME, rerun, dry_run, and
experiment for its instances and study. diameter=D proves one tree in place of the front. time_limit=S gives each proof
so many more seconds. Repeat a command to go on where it stopped.
"""

import shlex
from pathlib import Path

from harness.cli.arguments import Parser
from harness.runs.status import FAILED
from harness.terminal import print_table, say
from instances.process import collector_paused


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
    for proofs in run_proofs(requests, shlex.join(["treefront", "prove", *arguments])):
        if proofs.settings.dry_run:
            print_table(["problem"], [[run.problem.name] for run in proofs.missing], text_columns=1)
        else:
            failed |= _print_proofs(proofs.settings.study, [run.id for run in proofs.runs])
        say(f"Study: {proofs.settings.study}", result=True)
    return 1 if failed else 0


def _print_proofs(path: Path, run_ids: list[str]) -> bool:
    """Returns whether any failed."""
    from harness.analysis.proofs import proof_table
    from harness.report.proof_summary import proof_summary
    from harness.study.stored import StoredStudy

    study = StoredStudy([path])
    data = proof_table(study).set_index("run_id").loc[run_ids]
    table = proof_summary(data, study.objective(data["instance"]))
    print_table(
        table.header,
        [[entry.text for entry in row] for row in table.rows],
        text_columns=table.text_columns,
        spaced=True,
    )
    if (data["result"] != "certified").any():
        say("Repeat the command to go on with those that are not certified.", result=True)
    say(f"To check the certificates: treefront verify {shlex.quote(str(path))} --certificates", result=True)
    return bool(data["result"].isin(FAILED).any())
