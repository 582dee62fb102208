"""Algorithm classes in the user's own folder: finding their source, and importing it on any machine."""

import ast
import hashlib
import importlib
import os
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from harness.runs.plugin_imports import IMPORTER
from harness.runs.provenance import PACKAGES, ROOT
from instances.files import cache_folder, drafted


@dataclass(frozen=True)
class Plugin:
    """A module and all that it imports from the same folder. It travels to the workers with each run."""

    folder: str
    module: str
    sources: tuple[tuple[str, bytes], ...]  # by path within the folder

    @classmethod
    def find(cls, module: str, folders: Sequence[Path]) -> "Plugin | None":
        """The plug-in of a module; None if none of the folders has it, so that it may be an installed one."""
        for folder in (folder.resolve() for folder in folders):
            own_file = folder / f"{module}.py"
            # A user's algorithms.py is theirs, but algorithms.exact is ours wherever it is named.
            if module.partition(".")[0] in PACKAGES and (folder == ROOT or not own_file.is_file()):
                continue
            if files := list(_files_of(folder, module.split("."))):
                return cls(str(folder), module, _with_imports(folder, files))
        return None

    @cached_property
    def digest(self) -> str:
        """A hash of its sources."""
        return hashlib.sha256(repr(self.sources).encode()).hexdigest()[:12]

    def load(self) -> ModuleType:
        """Import the module, and make the imports in it find this version of their files."""
        folder = self.activate()
        path = folder / f"{self.module}.py"
        if path.name not in dict(self.sources):
            return importlib.import_module(self.module)
        # Under a name of its own, since a file may be called algorithms.py or random.py, or may have been edited.
        name = f"treefront_plugin_{self.digest}_{self.module}"
        if name not in sys.modules:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(path)
            try:
                exec(compile(dict(self.sources)[path.name], path, "exec"), vars(module))
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]

    def activate(self) -> Path:
        """Make this the plug-in whose files are imported, and return their folder."""
        if IMPORTER.version != (self.folder, self.digest):
            folder = self._unpacked()
            IMPORTER.switch_to((self.folder, self.digest), folder, Path(self.folder), dict(self.sources))
        return IMPORTER.folder

    def _unpacked(self) -> Path:
        """The user's folder if this machine has it unchanged, or else a copy in the cache."""
        if all(_holds(Path(self.folder) / name, source) for name, source in self.sources):
            return Path(self.folder)
        copy = cache_folder() / "plugins" / self.digest
        for name, source in self.sources:
            if not _holds(path := copy / name, source):
                with drafted(path) as draft:
                    draft.write_bytes(source)
        return copy


def _holds(path: Path, source: bytes) -> bool:
    return os.access(path, os.R_OK) and path.read_bytes() == source


def _files_of(folder: Path, names: list[str]) -> Iterator[Path]:
    """The files that importing a dotted name runs."""
    for depth in range(1, len(names) + 1):
        stem = folder.joinpath(*names[:depth])
        yield from (path for path in (stem / "__init__.py", stem.parent / f"{stem.name}.py") if path.is_file())


def _with_imports(folder: Path, files: list[Path]) -> tuple[tuple[str, bytes], ...]:
    sources: dict[str, bytes] = {}
    while files:
        path = files.pop()
        if (name := path.relative_to(folder).as_posix()) not in sources:
            sources[name] = path.read_bytes()
            for imported in _imported_names(sources[name], name.split("/")[:-1]):
                if imported and imported[0] not in PACKAGES:
                    files += _files_of(folder, imported)
    return tuple(sorted(sources.items()))


def _imported_names(source: bytes, package: list[str]) -> Iterator[list[str]]:
    try:
        nodes = list(ast.walk(ast.parse(source)))
    except (SyntaxError, ValueError):
        return  # importing it will say where
    for node in nodes:
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: max(0, len(package) + 1 - node.level)] if node.level else []
            yield from ([*base, *filter(None, (node.module or "").split(".")), alias.name] for alias in node.names)
