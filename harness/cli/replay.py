"""Repeat a stored run in this process, up to its stored counts, and say whether the trees agree."""

from pathlib import Path

from harness.cli.arguments import Parser, study_argument
from harness.runs.status import FAILED, Status
from harness.terminal import say, say_lines


def main(arguments: list[str]) -> int:
    """Run `treefront replay`, and return its exit status."""
    parser = Parser("replay", __doc__)
    add = parser.add_argument
    add("study", type=study_argument, help="the folder of a study")
    add("run_id", help="the id of a run, or the beginning of that")
    add("--run-stored-code", action="store_true", help="execute the plug-in or command that the study holds")
    add("--config-dir", type=Path, metavar="FOLDER", help="where your own copy of the plug-in is; default: here")
    add("--pdb", action="store_true", help="if the algorithm raises an exception, debug it in the failing frame")
    options = parser.parse_args(arguments)

    from harness.cli.debugging import debug
    from harness.runs.plugins import plugin_folders
    from harness.study.one_run import find_run
    from harness.workflows.replay import code_note, replay, variant_to_replay

    found, errors = find_run(options.study, options.run_id), list[BaseException]()
    row, front = found.run
    variant = variant_to_replay(
        options.study, row, plugin_folders(options.config_dir), stored_code=options.run_stored_code
    )
    note = code_note(variant, row)
    if note:
        say(f"note: {note}")
    result = replay(options.study, found, variant, plugin_folders(options.config_dir), errors.append)
    say(f"Replayed {found.run.name} for {result.budget}.", result=True)
    if result.outcome.status in FAILED:
        say_lines(result.outcome.traceback)
        again = " again" if row["status"] == Status.ERROR else ""
        say(f"The run failed{again}: {result.outcome.error}", result=True)
        if options.pdb and errors:
            debug(errors[0])
        return 1
    if result.agrees:
        say(
            f"The trees agree: the replay found {len(front):,} of {len(front):,} stored trees, edge for edge.",
            result=True,
        )
        if result.further:
            say(f"It also ended the step that the time limit cut off, with {len(result.further)} more.", result=True)
        return 0
    missing = ", ".join(str(point["hops"]) for point in result.missing) or "none"
    say(f"The trees differ. Diameters of the stored trees that were not found: {missing}.", result=True)
    say(f"Trees of the replay that beat the stored front: {len(result.further):,}.", result=True)
    if row["time_limit"] and not note:
        say("An algorithm that reads the clock, as exact does, need not repeat itself.", result=True)
    return 1
