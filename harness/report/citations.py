"""The BibTeX entries of the methods that a report uses."""

import json
import re
from pathlib import Path

import pandas as pd

from harness.analysis.comparison import Comparison
from harness.runs.variant import is_ours

# By the last part of the `target` of each of our algorithms. The keys are those of references.bib.
SOURCES = {
    "Anneal": "gruber2006",
    "AnnealWithBounds": "gruber2006 gouveia2011 wong1984 gonzalez1985",
    "Brkga": "goncalves2011 deb2002 lima2012",
    "Exact": "gouveia2011 wong1984 gonzalez1985",
    "Flow": "gouveia2003 lima2012",
    "Lbsa": "lbsa2026",
    "LevelEa": "gruber2006",
    "Memetic": "deb2002 lima2012 gruber2006",
    "Moea": "saha2011 lima2012",
    "Mtz": "santos2004",
    "Nsga2": "deb2002 lima2012 raidl2003edgesets",
    "Ott": "lima2012",
    "PymooMethod": "pymoo raidl2003edgesets",
    "Rgh": "raidl2003greedy",
    "TwoPhase": "lima2012 santos2012 gouveia2003 santos2004",
    "TwoPhaseBfs": "lima2012 santos2012 santos2004",
    "prove": "gouveia2011 wong1984 gonzalez1985",
}
_OF_ENCODINGS = {
    "prufer": "gottlieb",
    "dandelion": "paulden2006",
    "network_keys": "rothlauf2002",
    "permutation": "julstrom2003 raidl2003greedy",
    "levels": "gruber2006",
}
_HEADER = (
    "% The sources of the methods in this report. Treefront's authors could open only lima2012,\n"
    "% so check each entry against its source before you cite it.\n\n"
)


def bibliography(runs: pd.DataFrame, comparisons: list[Comparison], published: set[str]) -> str:
    """The text of references.bib for a study's runs, its comparisons, and the labels of its published costs."""
    targets = runs["target"].dropna().unique()
    used = ["treefront", *(SOURCES.get(target.rpartition(".")[2], "") for target in targets if is_ours(target, ""))]
    encodings = {str(json.loads(params).get("encoding")) for params in runs["params"].unique()}
    used += [_OF_ENCODINGS.get(name, "") for name in encodings]
    used += ["lima2012 zitzler2003" for each in comparisons if not each.limits]
    used += ["holm1979 vargha2000 benavoli2014" for each in comparisons if len(each.ranking) > 1]
    if "Gruber et al. 2006" in published:
        used.append("gruber2006 bdmst_repository")
    keys = set(" ".join(used).split())
    entries = re.split(r"\n(?=@)", Path(__file__).with_name("references.bib").read_text(encoding="utf-8"))
    return _HEADER + "\n".join(entry for entry in entries if re.split("[{,]", entry)[1] in keys)
