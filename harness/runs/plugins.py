"""The user's own code: finding its source, and loading it on any machine."""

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
from typing import Any

from harness.runs.extraction import is_importable
from harness.runs.pickled_code import PickledCode
from harness.runs.plugin_imports import IMPORTER
from harness.runs.provenance import PACKAGES, ROOT, is_installed
from harness.runs.source_versions import source_version
from instances import InputError
from instances.files import cache_folder, drafted


@dataclass(frozen=True)
class Plugin:
    """Some modules, and all that they import from the same folder. It travels to the workers with each run."""

    folder: str
    sources: tuple[tuple[str, bytes], ...]  # by path within the folder
    pickled: tuple[PickledCode, ...] = ()  # code that is in no module

    @classmethod
    def find(cls, module: str, folders: Sequence[Path]) -> "Plugin | None":
        """The plug-in of a module; None if none of the folders has it, so that it may be an installed one."""
        for folder in (folder.resolve() for folder in folders):
            own_file = folder / f"{module}.py"
            # A user's algorithms.py is theirs, but algorithms.exact is ours wherever it is named.
            if module.partition(".")[0] in PACKAGES and (folder == ROOT or not own_file.is_file()):
                continue
            files = list(_files_of(folder, module.split(".")))
            if files:
                return cls(str(folder), _with_imports(folder, files))
        return None

    @classmethod
    def of(cls, code: Any) -> "Plugin | None":
        """The plug-in that has a class or function; None if that is ours or installed."""
        if is_importable(code) and "." not in code.__qualname__:
            return cls._of_module(code.__module__)
        pickled = PickledCode.of(code)
        return cls.joined([*map(cls._of_module, pickled.imports), cls(str(Path.cwd()), (), (pickled,))])

    @classmethod
    def joined(cls, plugins: Sequence["Plugin | None"]) -> "Plugin | None":
        """One plug-in with the code of several."""
        found = [each for each in plugins if each]
        if not found:
            return None
        if all(each is found[0] for each in found):
            return found[0]
        sources = dict(sorted(source for each in found for source in each.sources))
        clashes = [name for each in found for name, source in each.sources if sources[name] != source]
        if clashes:
            raise InputError(f"two different files of this algorithm are called {clashes[0]}. Rename one.")
        pickled = {code.fingerprint: code for each in found for code in each.pickled}
        return cls(found[0].folder, tuple(sources.items()), tuple(pickled.values()))

    @classmethod
    def _of_module(cls, name: str) -> "Plugin | None":
        file = getattr(sys.modules.get(name), "__file__", None)
        if not file or is_installed(path := Path(file).resolve()):
            return None
        return cls.find(name, path.parents[name.count(".") + (path.name == "__init__.py") :][:1])

    @cached_property
    def digest(self) -> str:
        """A hash of its code, to the letter."""
        described = repr(self.sources) + "".join(code.fingerprint for code in self.pickled)
        return hashlib.sha256(described.encode()).hexdigest()[:12]

    @cached_property
    def version(self) -> str:
        """A hash of what its code does, which a changed comment leaves as it is."""
        parts = [f"{name} {source_version(source)}" for name, source in self.sources]
        return hashlib.sha256(repr([*parts, *(code.fingerprint for code in self.pickled)]).encode()).hexdigest()[:12]

    def require_storable(self) -> None:
        """Raise InputError unless workers can get all its code, and a study can keep that as source."""
        for code in self.pickled:
            if code.obstacle:
                raise InputError(code.obstacle)

    def has(self, target: str) -> bool:
        """Whether the code of a dotted name is in this plug-in."""
        stem, names = target.rpartition(".")[0].replace(".", "/"), {name for name, _ in self.sources}
        return any(code.target == target for code in self.pickled) or bool(
            {f"{stem}.py", f"{stem}/__init__.py"} & names
        )

    def resolve(self, target: str) -> Any:
        """The class or function of a dotted name."""
        self.activate()
        for code in self.pickled:
            if code.target == target:
                return code.load()
        module, _, name = target.rpartition(".")
        return getattr(self._load(module), name)

    def _load(self, module_name: str) -> ModuleType:
        """Import a module, and make the imports in it find this version of their files."""
        folder = self.activate()
        path = folder / f"{module_name}.py"
        if path.name not in dict(self.sources):
            return importlib.import_module(module_name)
        # Under a name of its own, since a file may be called algorithms.py or random.py, or may have been edited.
        name = f"treefront_plugin_{self.digest}_{module_name}"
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
            path = copy / name
            if not _holds(path, source):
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
        name = path.relative_to(folder).as_posix()
        if name not in sources:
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


def plugin_folders(config_dir: Path | None) -> list[Path]:
    """The folders in which a `_target_` is looked for, before the installed packages."""
    return [*([] if config_dir is None else [config_dir, config_dir.resolve().parent]), Path.cwd()]
