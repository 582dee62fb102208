"""Formats that Treefront knows by sight and does not read."""

import re

from instances.errors import InputError
from instances.readers.source import Source

_SAVE, _UNPACK = "Save it as CSV, xlsx or GraphML.", "Unpack it first."
_BINARY = {
    rb"\xd0\xcf\x11\xe0": ("an old Excel or Office file", _SAVE),
    rb"BZh[1-9]1AY": ("packed with bzip2", _UNPACK),
    rb"\xfd7zXZ": ("packed with xz", _UNPACK),
    rb"\x28\xb5\x2f\xfd": ("packed with Zstandard", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a|(?s:.{257})ustar": ("a 7z, RAR or tar archive", _UNPACK),
    rb"%PDF-": ("a PDF document", _SAVE),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", _SAVE),
    rb"MATLAB [0-9.]+ MAT-file": ("a MATLAB file", _SAVE),
    rb"\x89HDF": ("an HDF5 file", _SAVE),
    rb"\x80[\x02-\x05]": ("a pickle, which could run code", _SAVE),
    rb"RD[XA][23]\n|X\n\x00\x00\x00": ("R data", _SAVE),
    rb"ARROW1|FEA1": ("an Arrow or Feather file", "Save it as Parquet."),
    rb"(?s:.{4,8})OSMHeader": ("an OpenStreetMap extract", _SAVE),
}
_TEXT = {
    r"\A(\s*(//|#).*\n|\s*/\*[^*]*\*/)*\s*(strict\s+)?(di)?graph(\s+(\"[^\"]*\"|\w+))?\s*\{": "Graphviz's DOT",
    r"\A>>(di)?(graph|sparse)6<<|\A[:&]?[?-~]{2,}\n\Z": "graph6 or sparse6",
    r"\A(#.*\n)*LEDA\.GRAPH": "LEDA's format",
    r"(?i)\A\s*dl[\s,]+n\s*=": "UCINET's DL",
    r"\A# \S+\n((?!#)\S+( \S+)?\n)+# \S+\n": "LGL",
    r"\A(\S.*\n)+?#\n[0-9]+ [0-9]+": "the Trivial Graph Format",
    r"\A\s*\(tlp\s": "Tulip's TLP",
    r"(?i)\Anodedef>": "GUESS's GDF",
    r"\A(%YAML|---\s*\n|!!python/)": "YAML",
    r"\Aversion https://git-lfs": "a Git LFS pointer, and not the file that it points to",
    r"\A\{\\rtf": "an RTF document",
}
_XML_ROOTS = {"html": "a web page", "osm": "OpenStreetMap's XML", "svg": "an SVG picture"}


def refuse_foreign_bytes(source: Source, data: bytes) -> None:
    """Raise InputError if the bytes begin like a binary format that we do not read."""
    for mark, (name, advice) in _BINARY.items():
        if re.match(mark, data):
            raise source.error(f"it is not text but {name}. Treefront does not read that. {advice}")


def refuse_foreign_text(source: Source, opening: str) -> None:
    """Raise InputError if the text begins like a format that we do not read."""
    for mark, name in _TEXT.items():
        if re.search(mark, opening):
            raise foreign(source, name)
    root = xml_root(opening)
    if root:
        raise foreign(source, _XML_ROOTS.get(root.lower(), f"XML with the root <{root}>"))


def xml_root(opening: str) -> str | None:
    """The name of the root element, if the text begins like XML."""
    if not re.match(r"\s*<[?!A-Za-z]", opening) or not re.search(r"<[?!/]|/>", opening):
        return None
    root = re.search(r"<(?:\w+:)?([A-Za-z][\w.-]*)", re.sub(r"(?s)<!--.*?-->", "", opening))
    return root[1] if root else None


def foreign(source: Source, name: str) -> InputError:
    """The error for a format that we do not read."""
    return source.error(f"it is {name}, which Treefront does not read. {_SAVE}")
