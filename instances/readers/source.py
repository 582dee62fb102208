"""A file or an object that is being read: its content, its options, and the notes for its user."""

import codecs
import gzip
import io
import unicodedata
import warnings
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from instances.errors import InputError
from instances.limits import MAX_FILE_BYTES, check_file_size
from instances.options import ReadOptions, way_out
from instances.origin import Origin, System
from instances.readers.questions import AmbiguousError, Choices

Item = TypeVar("Item")

_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8-sig": (codecs.BOM_UTF8,),
}


@dataclass
class Source:
    """A file or an object that is being read."""

    place: str
    options: ReadOptions
    position: int | None = None  # among several graphs, from 1; `choose` uses it up
    unit: str = "line"
    connected: bool = True  # whether its graph has to be
    sites: Collection[str] | None = None  # the names of the sites, if it is a file of links among them
    reading: str = ""  # how it was read, in a few words
    notes: list[str] = field(default_factory=list)
    defaults: dict[str, str] = field(default_factory=dict)  # options that the file's format settles
    used_options: set[str] = field(default_factory=set)
    origin: Origin = field(default_factory=Origin)

    def option(self, name: str) -> str | None:
        """The value of a reading option, which then counts as used."""
        self.used_options.add(name)
        return getattr(self.options, name) or self.defaults.get(name)

    def describe(self, reading: str) -> None:
        """Add to the line that says how it was read."""
        self.reading = f"{self.reading}, {reading}".removeprefix(", ")

    def measure_in(self, system: System) -> None:
        """Record that the costs are distances in a system."""
        self.origin.system = system
        self.describe(system.description)

    def error(self, complaint: str, line: int | None = None) -> InputError:
        """The error for a complaint, which names the file and the line."""
        return InputError(f"{self.place}{'' if line is None else f', {self.unit} {line}'}: {complaint}")

    def ask(self, complaint: str, choices: Choices, line: int | None = None) -> AmbiguousError:
        """The error for a file that has several readings."""
        return AmbiguousError(str(self.error(complaint, line)), choices)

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

    def choose_named(self, parts: Mapping[str, Item], kind: str) -> Item:
        """The sheet or layer that its name asks for. In a file of links, that is by default the one called links."""
        if self.sites is not None and self.position is None and "links" in parts:
            return parts["links"]
        return self.choose(list(parts.values()), f"{kind} ({', '.join(parts)})")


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
    given = source.option("encoding") or "utf-8"
    encoding = next((name for name, mark in _MARKS.items() if data.startswith(mark)), given)
    try:
        text = io.TextIOWrapper(io.BytesIO(data), encoding).read().rstrip("\x1a\0")
    except LookupError:
        raise source.error(f'unknown encoding "{encoding}".') from None
    except UnicodeError:
        raise not_text(source, encoding, is_binary=b"\0" in data) from None
    if "\0" in text:
        raise not_text(source, encoding, is_binary=True)
    if not text or text.isspace():
        raise source.error("the file is empty.")
    return tidy(text)


def not_text(source: Source, encoding: str, *, is_binary: bool = False) -> InputError:
    """The error for bytes that are no text in an encoding."""
    if is_binary:
        advice = way_out("encoding", "utf-16-le")
        return source.error(f"it is not text, and in no binary format that Treefront knows. Is it UTF-16? {advice}")
    return source.error(
        f"it is not {encoding} text. Save it as UTF-8, or name its encoding. "
        f"Was it saved by Windows in western Europe or the Americas? {way_out('encoding', 'cp1252')}"
    )


def tidy(text: str) -> str:
    """The text with one form for each accented letter, one kind of space, and no invisible marks."""
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text).replace("\u00a0", " ").replace("\u200b", "").replace("\ufeff", "")
