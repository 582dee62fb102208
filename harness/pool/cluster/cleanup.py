"""Run as a script: when its standard input closes, it ends a local Ray and deletes its scratch folder.

Not all of Ray is sure to die with a killed driver. Its processes all work in the scratch folder, which is
private to one sweep, and so can be told from any other process.
"""

import shutil
import sys
from contextlib import suppress
from pathlib import Path

import psutil


def _clean_up(scratch: Path) -> None:
    while leftovers := [each for each in psutil.process_iter(["cwd"]) if each.info["cwd"] == str(scratch)]:
        for process in leftovers:
            with suppress(psutil.Error):
                process.kill()
        if psutil.wait_procs(leftovers, timeout=0.5)[1]:
            break  # a dead process stays listed until its parent collects it
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    sys.stdin.read()
    _clean_up(Path(sys.argv[1]).resolve())
