"""Follows a tutorial as it is written, in the working directory, with this environment's commands."""

import os
import re
import subprocess
import sys
from pathlib import Path

TUTORIALS = Path(__file__).parents[2] / "docs" / "tutorials"


def follow(page="paper.md"):
    """Saves each file that the page names and runs each command. Returns all that they printed."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed = ""
    for prose, language, block in re.findall(r"(.*?)```(\w+)\n(.*?)```", (TUTORIALS / page).read_text(), re.S):
        if language != "sh":
            path = Path(re.findall(r"Save[^.`]* as\s+`(.+?)`", prose)[-1])
            path.parent.mkdir(exist_ok=True)
            path.write_text(block)
            continue
        for line in block.splitlines():
            options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
            done = subprocess.run(line, shell=True, env=environment, text=True, errors="replace", **options)
            assert done.returncode == line.endswith("# fails"), f"{line}\n{done.stdout}"
            printed += f"$ {line}\n{done.stdout}"
    return printed


def check(printed):
    """What paper.md says that the reader will see."""
    for expected in (
        'climb.py", line 19, in solve',
        "the centre is",
        "new runs are climb~2.",
        "published for euclidean-n30-s2 at diameter 4 is below a proven lower bound",
        "The 16 pairs of graph and limit are on 8 graphs",
        "faults: 0",
        "The trees agree",
    ):
        assert expected in printed, expected
    assert printed.count("below a proven lower bound") == 1
    assert not re.search("Overfull|undefined|too large", Path("paper.log").read_text(errors="replace"))
    assert all(b"/Type3" not in Path(name).read_bytes() for name in ("profile.pdf", "convergence.pdf"))


if __name__ == "__main__":
    print(text := follow())
    check(text)
