"""Show how far a running or ended study has come: its runs done, failed and left, by algorithm and by host."""

import time
from collections import Counter
from datetime import timedelta

from harness.cli.arguments import Parser, study_argument
from harness.ordering import natural_order
from harness.runs.status import FAILED
from harness.terminal import print_table, say

_SECONDS_UNTIL_DEAD = 60


def main(arguments: list[str]) -> int:
    """Run `treefront status`, and return its exit status."""
    parser = Parser("status", __doc__)
    parser.add_argument("study", type=study_argument, help="the folder of a study")
    study = parser.parse_args(arguments).study

    from harness.study.heartbeat import read_heartbeat
    from harness.study.reader import read_table
    from harness.study.schema import check_format

    check_format(study)
    beat, runs = read_heartbeat(study), read_table(study, "runs", ["algorithm", "host", "status", "sweep"])
    runs = runs.assign(host=runs["host"].fillna("unknown"), failed=runs["status"].isin(FAILED))
    left, workers = None, None
    if beat is None or beat.sweep < runs["sweep"].max():
        say(f"{study}: its last sweep left no note of what it planned.", result=True)
    else:
        left = Counter(beat.to_run) - Counter(runs["algorithm"][runs["sweep"] == beat.sweep].value_counts().to_dict())
        age = max(0, round(time.time() - beat.written))
        if beat.running and age <= _SECONDS_UNTIL_DEAD:
            state, workers = f"is running on {beat.driver}. {age} s ago: {beat.line}", beat.workers
        elif beat.running:
            state = f"has been silent for {timedelta(seconds=age)}. If it was killed, repeat its command to resume"
        else:
            state = "has stopped. Repeat its command to resume" if left else "has ended"
        say(f"{study}: sweep {beat.sweep} {state}.", result=True)
    for key, title, last in (("algorithm", "left", left), ("host", "workers", workers)):
        done, failed = (runs[key][runs["failed"] == wanted].value_counts().to_dict() for wanted in (False, True))
        columns = {"done": done, "failed": failed} | ({} if last is None else {title: last})
        names = sorted(set().union(*columns.values()), key=natural_order)
        say("", result=True)
        rows = [[name, *(f"{column.get(name, 0):,}" for column in columns.values())] for name in names]
        print_table([key, *columns], rows, text_columns=1)
    return 0
