"""Run a benchmark on an earlier commit, and then on this tree: `python -m benchmarks.beside_old COMMIT NAME [PART...]`.

The earlier commit gets today's benchmarks and best known values, so that only the solvers differ.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def main(commit: str, benchmark: str, *parts: str) -> None:
    with tempfile.TemporaryDirectory() as old:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True).stdout
        subprocess.run(["tar", "-x"], cwd=old, check=True, input=archive)
        shutil.copytree(ROOT / "benchmarks", Path(old, "benchmarks"), dirs_exist_ok=True)
        shutil.copy(ROOT / "instances/best_known.parquet", Path(old, "instances"))
        for label, folder in ((commit, old), ("this tree", ROOT)):
            print(f"\n==== {label}", flush=True)
            command = [sys.executable, "-m", f"benchmarks.{benchmark}", *parts]
            # Workers do not look in the working directory, and would import the installed tree.
            subprocess.run(command, cwd=folder, env=os.environ | {"PYTHONPATH": str(folder)}, check=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
