"""Public benchmark graphs, by name. The project holds their names and checksums, not their files."""

import csv
from pathlib import Path
from typing import NamedTuple


class PublicFile(NamedTuple):
    """A row of sources.csv: where a file is on GitHub, and what it must be."""

    file: str  # within a data folder; its first part names the set
    repository: str
    commit: str
    path: str
    bytes: str
    sha256: str
    reading: str = ""  # options that it needs, as NAME=VALUE


class CatalogueEntry(NamedTuple):
    """A graph of the catalogue: its file, and its place in that if there are several."""

    source: PublicFile
    position: int | None = None  # among the graphs of the file, from 1

    @property
    def set_name(self) -> str:
        """The name of the data set to which it belongs."""
        return self.source.file.partition("/")[0]


def _entries() -> dict[str, CatalogueEntry]:
    entries: dict[str, CatalogueEntry] = {}
    with Path(__file__).with_name("sources.csv").open(encoding="utf-8") as listing:
        for source in (PublicFile(**row) for row in csv.DictReader(listing)):
            stem = Path(source.file).stem
            if stem.startswith("estein"):
                entries |= {
                    f"{stem}-{k}": CatalogueEntry(source, k) for k in range(1, 2 if stem == "estein10000" else 16)
                }
            else:
                entries[stem] = CatalogueEntry(source)
    return entries


CATALOGUE = _entries()
