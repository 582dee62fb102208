"""What a tuning leaves: an algorithm's config, a table of the candidates, and a picture."""

import math
import shlex
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import yaml

from harness.config.keys import CONF
from harness.files import csv_bytes, replacing
from harness.report.figures.saving import save
from harness.report.folder import file_name
from harness.runs.variant import TUNED_ON, graph_mark
from harness.terminal import printable, say
from harness.workflows.tune.importance import importances
from harness.workflows.tune.picture import parameter_figure
from harness.workflows.tune.request import TuningRequest
from harness.workflows.tune.space import applied
from harness.workflows.tune.tuner import FinalTest, Tuner
from instances import Graph, InputError
from instances.files import can_write

_HEADER = "# Written by treefront tune."


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """The result of `tune`.

    `best` won the race. The file `output` has it only if it is `better` than the defaults, and otherwise those.
    """

    best: dict[str, Any]
    better: bool
    gain: float  # the share by which its trees were cheaper than the defaults' in the final test
    p: float
    verdict: str
    importance: dict[str, float]
    candidates: pd.DataFrame = field(repr=False)  # the best first
    held_out: list[str]
    output: Path
    picture: Path
    study: Path

    @property
    def usage(self) -> str:
        """The words with which a sweep takes the file."""
        path = self.output.resolve()
        group = next((folder for folder in path.parents if folder.name == "algorithm"), None)
        if not group:
            return f"algorithm={shlex.quote(path.stem)}, once it is in the folder algorithm of a --config-dir"
        name, home = path.relative_to(group).with_suffix("").as_posix(), group.parent
        shown = home.relative_to(Path.cwd()) if home.is_relative_to(Path.cwd()) else home
        return shlex.join([*(["--config-dir", str(shown)] if home != CONF else []), f"algorithm={name}"])


def check_output(path: Path | None) -> None:
    """Raise InputError if the config could not be written to this path. Call it before any run."""
    if path is None:
        return
    if path.exists() and not (path.is_file() and path.read_bytes().startswith(_HEADER.encode())):
        raise InputError(f"tune.output: {path} exists, and tune did not write it. Choose another name.")
    if not can_write(path.parent):
        raise InputError(f"tune.output: cannot write into {path.parent}.")
    ours = CONF / "algorithm" / path.name
    if path.parent.name == "algorithm" and ours.exists() and ours != path.resolve():
        raise InputError(f"tune.output: Treefront's own {path.name} would hide that file. Choose another name.")


def write_results(request: TuningRequest, tuner: Tuner, graphs: Mapping[str, Graph], folder: Path) -> Tuning:
    """Write a finished tuning's config, table and picture."""
    verdict, candidates, variant = tuner.verdict(), _candidates(tuner), request.job.variant
    output = request.output or folder / "algorithm" / f"{file_name(variant.name)}_tuned.yaml"
    with replacing(output.resolve() if request.output else output) as draft:
        draft.write_text(_config(request, tuner, verdict), encoding="utf-8")
    if variant.plugin and not request.output and Path(variant.plugin.folder) != Path.cwd():
        say(f"note: {variant.target} will be found once {output.name} is beside the algorithm's own file.")
    with replacing(folder / "candidates.csv") as draft:
        draft.write_bytes(csv_bytes(candidates))
    importance = importances(request.space, tuner.race)
    picture = folder / "parameters.png"
    with replacing(picture) as draft:
        save(parameter_figure(request.space, tuner, importance, f"{variant.name}. {verdict.sentence}"), draft)
    return Tuning(
        best=tuner.best,
        better=verdict.better,
        gain=verdict.gain,
        p=verdict.p,
        verdict=verdict.sentence,
        importance=importance,
        candidates=candidates,
        held_out=sorted(graphs[graph].name for graph in tuner.design.held_out),
        output=output,
        picture=picture,
        study=request.settings.study,
    )


def _candidates(tuner: Tuner) -> pd.DataFrame:
    """`excess` is the percentage by which its trees are dearer than the winner's, on the runs that both made."""
    assert tuner.winner is not None
    winner, rows = tuner.race.candidates[tuner.winner], []
    for each in tuner.race.candidates:
        own, theirs = (candidate.loss(min(each.blocks, winner.blocks)) or 0.0 for candidate in (each, winner))
        settings = {f"algorithm.{name}": value for name, value in each.settings.items()}
        rows.append(settings | {"runs": each.blocks, "excess": 100 * math.expm1(own - theirs)})
    table = pd.DataFrame(rows, dtype=object).astype({"runs": int, "excess": float})
    return table.sort_values(["runs", "excess"], ascending=[False, True], kind="stable", ignore_index=True)


def _config(request: TuningRequest, tuner: Tuner, verdict: FinalTest) -> str:
    variant, design = request.job.variant, tuner.design
    config = applied(variant.given_config(), tuner.best if verdict.better else {})
    marks = {*variant.tuned_on, *map(graph_mark, design.tuned_on if verdict.better else [])}
    if marks:
        config[TUNED_ON] = " ".join(sorted(marks))
    budgets = "; ".join(dict.fromkeys(str(block.budget) for block in design.race))
    remarks = f"{_HEADER[2:]} It had {request.runs:,} runs of {budgets}. {verdict.sentence}"
    if not verdict.better:
        remarks += f" So these are the defaults. The race was won by {tuner.best}."
    comment = "".join(f"# {line}\n" for line in textwrap.wrap(printable(remarks), 110))
    return comment + yaml.safe_dump(_literal(config), sort_keys=False, allow_unicode=True, width=110)


def _literal(value: Any) -> Any:
    """Hydra would take a ${ in a text for an interpolation."""
    if isinstance(value, dict):
        return {key: _literal(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_literal(each) for each in value]
    return value.replace("${", "\\${") if isinstance(value, str) else value
