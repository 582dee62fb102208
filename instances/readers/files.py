"""Reading a file, in whichever format its content shows."""

from pathlib import Path

from instances.graph import Graph
from instances.readers import dimacs, network, stp, tsplib, workbook
from instances.readers.edge_list import is_edge_list, read_edge_list
from instances.readers.orlib import estein_start, is_capmst, read_capmst, read_estein
from instances.readers.rows import Rows
from instances.readers.source import Source, decode, read_bytes
from instances.readers.splitting import split_cells
from instances.readers.tabular import read_table

_SIGNATURES = {
    "graphml": network.GRAPHML_SIGNATURE,
    "stp": stp.SIGNATURE,
    "tsplib": tsplib.SIGNATURE,
    "dimacs": dimacs.SIGNATURE,
    "gml": network.GML_SIGNATURE,
}
_KEYWORD_READERS = {"stp": stp.read_stp, "tsplib": tsplib.read_tsplib, "dimacs": dimacs.read_dimacs}
_COUNTED_READERS = {"edge-list": read_edge_list, "estein": read_estein, "capmst": read_capmst}


def file_graph(source: Source, path: Path) -> Graph:
    graph = _read(source, read_bytes(path, source))
    return source.choose([graph])  # refuses a position that the file does not have


def _read(source: Source, data: bytes) -> Graph:
    kind = source.options.format
    if data.startswith(workbook.SIGNATURE):
        rows = workbook.workbook_rows(source, data)
    else:
        text = decode(data, source)
        opening = "\n".join(line for line in text[:100_000].split("\n") if line.strip()) + "\n"
        kind = kind or next((name for name, signature in _SIGNATURES.items() if signature.search(opening)), None)
        if kind in ("gml", "graphml"):
            return network.read_markup(source, text, kind)
        if kind in _KEYWORD_READERS:
            return _KEYWORD_READERS[kind](Rows.from_text(source, text))
        rows = split_cells(source, text)
    kind = kind or _counted_format(rows)
    if kind in _COUNTED_READERS:
        return _COUNTED_READERS[kind](rows)
    if kind not in (None, "edges", "matrix", "points"):
        raise source.error(f"a workbook cannot be read as {kind}.")
    return read_table(rows, kind)


def _counted_format(rows: Rows) -> str | None:
    """The formats that open with counts and are otherwise bare numbers."""
    if rows.source.options.header is not None:
        return None
    if estein_start(rows) is not None:
        return "estein"
    return "capmst" if is_capmst(rows) else "edge-list" if is_edge_list(rows) else None
