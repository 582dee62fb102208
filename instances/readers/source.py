"""A file's content, unpacked and decoded, and what its reader has to say about it."""

import codecs
import gzip
import io
import re
import unicodedata
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from instances.errors import InputError
from instances.limits import MAX_FILE_BYTES, check_file_size
from instances.options import ReadOptions, way_out
from instances.origin import Origin

if TYPE_CHECKING:
    from instances.readers.cells.rows import Rows

Item = TypeVar("Item")

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_OF_ALL = "format decimal encoding component"
_OF_NETWORKS, _OF_NODES = "cost name positions unplaced", "nodes name positions coordinates unplaced crs"
_OPTIONS_BY_FORMAT = {
    "edges": "header remarks ends cost unpriced",
    "points": "header remarks coordinates name positions unplaced crs",
    "lines": "header remarks ends cost unpriced name positions crs",
    "matrix": "header remarks zeros asymmetric",
    "sparse": "zeros asymmetric cost",
    **dict.fromkeys(["capmst", "tsplib", "triangle"], "zeros asymmetric"),
    **dict.fromkeys(["edge-list", "adjacency", "stp", "dimacs"], "cost remarks"),
    **dict.fromkeys(["estein", "solomon", "minizinc"], ""),
}


@dataclass
class Source:
    """A file or an object that is being read, with its options and the notes for its user."""

    place: str
    options: ReadOptions
    position: int | None = None  # among several graphs, from 1; `choose` uses it up
    unit: str = "line"
    notes: list[str] = field(default_factory=list)
    reading: str = ""  # how it was read, in a few words
    format: str = ""
    node_rows: "Rows | None" = None  # of the file that the option `nodes` names
    geometry_column: str | None = None  # of a map layer
    connected: bool = True  # whether its graph has to be
    origin: Origin = field(default_factory=Origin)

    def __post_init__(self) -> None:
        self._given = self.options

    def describe(self, reading: str, format: str) -> None:
        """Add to the line that says how it was read, and note its format."""
        self.reading, self.format = f"{self.reading}, {reading}".removeprefix(", "), format

    def note_once(self, note: str) -> None:
        """Add a note, unless it is there already."""
        if note not in self.notes:
            self.notes.append(note)

    def with_defaults(self, **options: str) -> None:
        """Set some options by default. What the format settles, unless the user has."""
        self.options = replace(
            self.options, **{key: value for key, value in options.items() if not getattr(self.options, key)}
        )

    def note_unused_options(self) -> None:
        """Add a note for each option that was given and means nothing in its format."""
        heeded = [*_OPTIONS_BY_FORMAT.get(self.format, _OF_NETWORKS).split(), *_OF_ALL.split()]
        heeded += _OF_NODES.split() if self.node_rows is not None else []
        if unused := [name for name, value in asdict(self._given).items() if value is not None and name not in heeded]:
            self.notes.append(f"the option{'s' * (len(unused) > 1)} {', '.join(unused)} cannot apply to it")

    @contextmanager
    def parsing(self, name: str) -> Iterator[None]:
        """Around a library's parser, which on bad input may raise nearly any kind of exception."""
        try:
            with warnings.catch_warnings(action="ignore"):
                yield
        except InputError:
            raise
        except Exception as error:
            raise self.error(f"it is not valid {name}: {str(error)[:200]}.") from None

    def error(self, complaint: str, line: int | None = None) -> InputError:
        """The error for a complaint, which names the file and the line."""
        return InputError(f"{self.place}{'' if line is None else f', {self.unit} {line}'}: {complaint}")

    def choose(self, graphs: Sequence[Item], kind: str = "graphs") -> Item:
        """The one of a file's graphs that its name asks for."""
        position, self.position = self.position, None
        if not graphs:
            raise self.error("it holds no graph.")
        if position is None and len(graphs) > 1:
            raise self.error(f"it holds {len(graphs)} {kind}. Choose one, as in {self.place}@1.")
        if position is not None and not 1 <= position <= len(graphs):
            raise self.error(f"it has no graph {position}, only {len(graphs)}.")
        return graphs[(position or 1) - 1]


def read_bytes(path: Path, source: Source) -> bytes:
    """The bytes of a file, unpacked if it is compressed."""
    try:
        check_file_size(source.place, path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe or device has no size to check beforehand
        check_file_size(source.place, len(data))
        if not data.startswith(b"\x1f\x8b"):
            return data
        with gzip.open(io.BytesIO(data)) as packed:
            while packed.read(1 << 20):  # measure before keeping
                check_file_size(source.place, packed.tell())
        return gzip.decompress(data)
    except (OSError, EOFError, zlib.error) as error:
        raise source.error(f"cannot read it ({getattr(error, 'strerror', None) or error}).") from None


def decode(data: bytes, source: Source) -> str:
    """The text of some bytes, with every line ending in a line feed."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None) or source.options.encoding
    declared = re.match(rb"<\?xml[^>]*encoding=[\"']([\w-]+)", data)
    if encoding is None and data[:2000].count(0) > len(data[:2000]) / 4:
        encoding = "utf-16-le" if data[1:2000:2].count(0) > data[0:2000:2].count(0) else "utf-16-be"
    elif encoding is None and declared and not declared[1].lower().startswith(b"utf"):
        encoding = declared[1].decode()
    try:
        text = data.decode(encoding or "utf-8")
        text.encode()  # some codecs let half a surrogate pair through
    except LookupError:
        raise source.error(f'unknown encoding "{encoding}".') from None
    except UnicodeError:
        if encoding:
            raise source.error(f"it is not {encoding} text. {way_out('encoding', 'NAME')}") from None
        if re.search("[À-ž]", partly := data.decode(errors="replace")):
            line = partly.count("\n", 0, partly.index("\ufffd")) + 1
            raise source.error("the file is UTF-8, except for a byte here. Retype this line.", line) from None
        text = codecs.decode(data, "cp1252", "backslashreplace")
        source.notes.append(f"read as Windows-1252. Do names look wrong? {way_out('encoding', 'NAME')[:-1]}")
    text = text.rstrip("\x1a\0").replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise source.error("it is not text, and in no binary format that Treefront knows. Save it as CSV or xlsx.")
    if not text.strip():
        raise source.error("the file is empty.")
    return tidy(text)


def tidy(text: str) -> str:
    """The text in a normal form.

    What looks the same becomes the same: one form for each accented letter, and one kind of space.
    """
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u200b", "")
