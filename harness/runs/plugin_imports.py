"""Makes `import` load the source of a plug-in that was hashed, and never an earlier version of it.

Python keeps a module for the life of the process, and its bytecode cache misses an edit within the same second.
"""

import importlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

import psutil


class _SourceLoader(SourceFileLoader):
    """Loads a module from given bytes."""

    def __init__(self, name: str, path: str, source: bytes) -> None:
        super().__init__(name, path)
        self.source = source

    def get_code(self, fullname: str) -> CodeType:
        return compile(self.source, self.path, "exec", dont_inherit=True)


class PluginImporter:
    """An entry of `sys.meta_path` that serves the files of one plug-in at a time."""

    def __init__(self) -> None:
        self.version: tuple[str, str] | None = None
        self.folder = Path()
        self._sources: dict[Path, bytes] = {}
        self._added_path: str | None = None
        self._served: tuple[tuple[str, str], Path, Path, Mapping[str, bytes]] | None = None

    @contextmanager
    def restored(self) -> Iterator[None]:
        """A context after which it serves the same plug-in as before, if there was one."""
        served = self._served
        try:
            yield
        finally:
            if served:
                self.switch_to(*served)

    def switch_to(self, version: tuple[str, str], folder: Path, home: Path, sources: Mapping[str, bytes]) -> None:
        """Serve `sources`, which lie in `folder`. `home` is the user's own folder, of which that may be a copy."""
        self.version, self.folder, self._served = version, folder, (version, folder, home, sources)
        self._sources = {each / name: source for each in (folder, home) for name, source in sources.items()}
        if self not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        if self._added_path in sys.path:
            sys.path.remove(self._added_path)
        self._added_path = None if str(folder) in sys.path else str(folder)
        sys.path += filter(None, [self._added_path])  # last, so that it hides nothing that is installed
        importlib.invalidate_caches()
        self._forget_stale_modules(sources)

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        """What Python itself would find, but with the plug-in's own files loaded from their hashed source."""
        spec = PathFinder.find_spec(name, path, target)
        if not spec or not spec.origin or (source := self._sources.get(Path(spec.origin).resolve())) is None:
            return None
        spec.loader = _SourceLoader(name, spec.origin, source)
        return spec

    def _forget_stale_modules(self, sources: Mapping[str, bytes]) -> None:
        """If one module is stale they all go, since the others may hold on to it."""
        names = [name.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for name in sources]
        loaded = {name: sys.modules[name] for name in names if name in sys.modules and name != "__main__"}
        own = {name: module for name, module in loaded.items() if self._is_from_a_plugin(module)}
        if any(map(self._is_stale, own.values())):
            for name in own:
                del sys.modules[name]
                # `from package import module` would find it there.
                package, _, attribute = name.rpartition(".")
                if package in sys.modules:
                    vars(sys.modules[package]).pop(attribute, None)

    def _is_from_a_plugin(self, module: ModuleType) -> bool:
        return isinstance(getattr(module, "__loader__", None), _SourceLoader) or _file_of(module) in self._sources

    def _is_stale(self, module: ModuleType) -> bool:
        file = _file_of(module)
        if isinstance(module.__loader__, _SourceLoader):
            return module.__loader__.source != self._sources.get(file)
        # The user's program imported it. It keeps its module unless the file may have changed since.
        return not file.exists() or file.stat().st_mtime > psutil.Process().create_time() - 1


def _file_of(module: ModuleType) -> Path:
    return Path(getattr(module, "__file__", None) or "").resolve()


IMPORTER = PluginImporter()
