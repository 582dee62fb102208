"""Where a study keeps its certificates, and what the row of a proof records about them."""

import hashlib
import json
from pathlib import Path
from typing import Any, NamedTuple

from harness.checker.certificate import read_claim, read_records
from harness.checker.network import Rejected


class ProofRecord(NamedTuple):
    """The `details` of a run of `prove`."""

    certified: bool  # all that the run was after
    certified_diameters: list[int]
    certificates: int
    tasks: int
    # SHA-256 by file name, of the certificates that the checker accepted. None if a release stored them unchecked.
    certificate_hashes: dict[str, str] | None = None

    @classmethod
    def parse(cls, details: Any) -> "ProofRecord | None":
        """None if the cell does not hold such a record."""
        try:
            fields = json.loads(details)
            record = cls(**{name: fields[name] for name in cls._fields if name in fields})
        except (ValueError, TypeError):
            return None
        kinds = (bool, list, int, int, dict | None)
        is_sound = all(map(isinstance, record, kinds)) and all(type(each) is int for each in record.certified_diameters)
        return record if is_sound else None

    def changed_files(self, folder: Path) -> list[str]:
        """The names of the accepted certificates that are missing or are not what they were."""
        hashes = self.certificate_hashes or {}
        return [name for name, digest in hashes.items() if file_hash(folder / Path(name).name) != digest]

    def is_intact(self, folder: Path, vertices: int) -> bool:
        """Whether the certificates are still there. Without hashes, it can tell only that none is cut off."""
        if self.certificate_hashes is not None:
            return not self.changed_files(folder)
        paths = certificate_paths(folder)
        return len(paths) >= self.certificates and all(_is_whole(path, vertices) for path in paths)


def proof_folder(study: Path, run_id: str) -> Path:
    """The folder with the certificates and checkpoints of a run of `prove`."""
    return study / "proofs" / Path(run_id).name


def certificate_path(folder: Path, diameter: int) -> Path:
    """The certificate for a diameter limit."""
    return folder / f"{diameter:04}.certificate"


def certificate_paths(folder: Path) -> list[Path]:
    """Drafts begin with a dot."""
    return sorted(folder.glob("[!.]*.certificate"))


def file_hash(path: Path) -> str | None:
    """The SHA-256 of a file; None if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def _is_whole(path: Path, vertices: int) -> bool:
    try:
        with path.open("rb") as file:
            read_records(file, vertices, read_claim(file).depths, most_steps=path.stat().st_size)
    except (Rejected, OSError):
        return False
    return True
