"""A folder of generated files, whose names no user's text can steer."""

import hashlib
import os
import re
from contextlib import suppress
from pathlib import Path

from harness.files import replacing
from instances import InputError

_MANIFEST = ".treefront-files"


def file_name(text: str) -> str:
    """The text itself if that is safe, and otherwise a likeness with a hash, so that two never share a name."""
    if re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", text):
        return text
    likeness = re.sub(r"[^A-Za-z0-9_]+", "-", text).strip("-")[:50]
    return f"{likeness}-{hashlib.sha256(text.encode()).hexdigest()[:6]}".lstrip("-")


def budget_folder(budget: str) -> str:
    """The name of the folder for a budget's tables and figures."""
    words = budget.replace("≤", "").replace(".", "_").replace(",", " ").replace("'", "").split()
    return file_name("-".join(words))


class Folder:
    """A folder of generated files.

    Writing it again replaces what was written before, and leaves any other file alone.
    """

    def __init__(self, path: Path) -> None:
        self.path, manifest = path, path / _MANIFEST
        if path.exists() and not manifest.exists() and (not path.is_dir() or any(path.iterdir())):
            raise InputError(f"{path} holds files that Treefront did not write. Choose another with --output.")
        self._earlier = set(manifest.read_text(encoding="utf-8").split()) if manifest.exists() else set()
        self._written: set[str] = set()
        self._list(self._earlier)

    def write(self, name: str, content: bytes | str) -> None:
        """Write a file, whole or not at all."""
        path = self.path / name
        if not path.parent.resolve().is_relative_to(self.path.resolve()):
            raise InputError(f"{path.parent} leads out of {self.path}. Remove that link, or choose another --output.")
        if name not in self._earlier and name not in self._written:
            if os.path.lexists(path):
                raise InputError(f"{path} exists, and Treefront did not write it. Move it, or choose another --output.")
            with (self.path / _MANIFEST).open("a", encoding="utf-8") as manifest:  # first, in case we are killed
                manifest.write(f"\n{name}")
        with replacing(path) as draft:
            draft.write_bytes(content.encode() if isinstance(content, str) else content)
        self._written.add(name)

    def remove_stale(self) -> None:
        """Delete the files that were written before, and not this time."""
        for stale in (self.path / name for name in self._earlier - self._written):
            if stale.resolve().is_relative_to(self.path.resolve()):
                with suppress(OSError):
                    stale.unlink()
        self._list(self._written)

    def _list(self, names: set[str]) -> None:
        with replacing(self.path / _MANIFEST) as draft:
            draft.write_text("\n".join(sorted(names)), encoding="utf-8")
