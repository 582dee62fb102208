"""The Pareto fronts of some generated graphs, as expected values for the solvers.

They are the `fronts` of `treefront prove` at commit 694b835. The checker, which shares no code with the solvers,
accepted the certificates of all of them.
"""

from pathlib import Path

import pandas as pd

_TABLE = pd.read_csv(Path(__file__).with_suffix(".csv"), float_precision="round_trip")
FRONTS = {name: list(zip(rows["diameter"], rows["cost"], strict=True)) for name, rows in _TABLE.groupby("instance")}
