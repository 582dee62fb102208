"""Telling remarks from rows: `#north` may be a vertex, and `# source target` a header."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from instances.options import as_options
from instances.readers.cells.numbers import is_number
from instances.readers.cells.rows import Rows


def without_remarks(rows: Rows) -> Rows:
    """A line that opens with # or % is a remark, unless it has the shape of a row and its first cell is a name."""
    marked = pc.match_substring_regex(rows.columns(0), "^[#%]").to_numpy(zero_copy_only=False)
    if not marked.any():
        return rows
    data = rows[~marked] if not marked.all() else rows[-1:]
    usual = Counter(data.width[:200].tolist()).most_common(1)[0][0]
    model = data.row(int(np.flatnonzero(data.width == usual)[-1]))
    names = set(pc.unique(data.columns(0, 1)).to_pylist()) | set(rows[marked].columns(1).to_pylist())
    kept, doubtful, header = ~marked, [], None
    for index in np.flatnonzero(marked).tolist():
        row = rows.row(index)
        bare = row[0].lstrip("#% ")
        like_data = (
            len(row) == usual > 1
            and bool(bare)
            and all(
                is_number(cell) for cell, usual_cell in zip(row[1:], model[1:], strict=True) if is_number(usual_cell)
            )
        )
        if like_data and " " not in row[0][:2]:
            is_name = row[0] in names or (bare not in names and (rows.delimiter is not None or bare[0].isdigit()))
            kept[index] = is_name if (choice := rows.source.options.remarks) is None else choice == "no"
            doubtful += [] if kept[index] or choice else [index]
        elif not kept[:index].any():
            cells = row[1:] if rows.delimiter is None and not bare else [bare, *row[1:]]
            header = cells if len(cells) == usual and index + 1 < len(rows) and not marked[index + 1] else None
            if (
                header
                and rows.delimiter
                and not any(map(is_number, header))
                and any(map(is_number, rows.row(index + 1)))
            ):
                kept[index], header = True, None  # an ordinary header, as in `#,from,to`
        elif rows.delimiter is not None and len(row) > 1 and row[0] in names:
            kept[index] = True
    if doubtful:
        more = f" and {len(doubtful) - 1} more" * (len(doubtful) > 1)
        rows.source.notes.append(
            f"line {rows.line[doubtful[0]]}{more}: taken as a remark. If not: {as_options({'remarks': 'no'})}"
        )
    return replace(rows[kept], commented_header=header)
