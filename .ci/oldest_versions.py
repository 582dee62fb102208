"""Prints pip constraints that hold each dependency, and those of the extras for users, to its floor."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
extras = [each for name in ("geo", "pymoo") for each in project["optional-dependencies"][name]]
for requirement in project["dependencies"] + extras:
    if floor := re.match(r"([\w.-]+)>=([\w.]+)", requirement):
        print(f"{floor[1]}=={floor[2]}")
