"""What a notebook shows for a study or a solution."""

from html import escape

import pandas as pd

_MOST_ROWS = 40


def as_html(title: str, table: pd.DataFrame, hint: str) -> str:
    """A heading, a table, and a line on where to go from there. All three are shown as text."""
    rows = table.to_html(index=False, max_rows=_MOST_ROWS, na_rep="–", border=0, float_format="{:.8g}".format)
    # The class keeps a notebook from taking a pair of dollar signs for a formula.
    return f'<div class="tex2jax_ignore"><b>{escape(title)}</b>{rows}<small>{escape(hint)}</small></div>'
