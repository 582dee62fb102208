import numpy as np
import pandas as pd
import pytest

from harness.analysis.fronts import Fronts
from harness.analysis.thesis_indicators import thesis_indicators
from tests.support.shared import needs_shared, reference_front


def indicators_of(*fronts):
    rows = [(run, *point) for run, front in enumerate(fronts) for point in front]
    table = pd.DataFrame(rows, columns=["run_id", "hops", "cost"])
    return thesis_indicators(Fronts.of_runs(pd.Series(range(len(fronts))), table))


def test_fronts_worked_by_hand():
    # Scaled: (0, 1), (0.25, 0.5), (1, 0). The nearest distances are 0.75, 0.75 and 1.25.
    table = indicators_of([(3, 7)], [(6, 10), (2, 30), (3, 20)], [], [(2, 5), (4, 1)])
    np.testing.assert_allclose(table, [[1, 0, 0], [3, (1 / 12) ** 0.5, 0.375], [0, np.nan, np.nan], [2, 0, 0]])


@needs_shared
@pytest.mark.parametrize(
    ("name", "q", "h"),
    [("c_v10_a45_d4", 7, 0.623), ("c_v10_a45_d5", 4, 0.545), ("c_v10_a45_d6", 4, 0.549), ("c_v15_a105_d4", 10, 0.783)],
)
def test_table_4_is_reproduced_once_the_star_is_dropped(name, q, h):
    (row,) = indicators_of(reference_front(name)[1:]).itertuples()
    assert (row.Q, round(row.H, 3)) == (q, h)
