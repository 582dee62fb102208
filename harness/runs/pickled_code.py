"""Classes and functions that no worker could import, such as those of a notebook cell.

They travel to the workers as pickles. A study keeps only their source.
"""

import hashlib
import linecache
import pickle
import re
import sys
import uuid
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from harness.runs.definitions import WRAPPED
from harness.runs.extraction import EXTRACTED, NotExtractableError, extracted_source, is_importable

# What Python adds to a class, and what differs between two runs of the same cell.
_INCIDENTAL = re.compile(
    r"__(dict|weakref|doc|annotat\w+|firstlineno|static_attributes|slotnames|dataclass_\w+)__|_abc_impl"
)
# By fingerprint. Unpickling a class in the process that defined it would overwrite the original's methods.
_LOADED: dict[str, Any] = {}


class PickledCode(NamedTuple):
    """A class or function, with the globals that it uses."""

    target: str
    fingerprint: str  # the same whenever the same code is defined again, which the pickle is not
    payload: bytes  # empty if it was read from a study's `source`
    source: str = ""  # a module that defines it, as `harness.runs.extraction` writes it
    cells: tuple[tuple[str, str], ...] = ()  # the text that defined it, by file name, for the workers' tracebacks
    imports: tuple[str, ...] = ()  # the modules that it refers to
    obstacle: str | None = None  # why it cannot be swept

    @classmethod
    def of(cls, code: Any) -> "PickledCode":
        """Pickle a class or a function, and extract its source."""
        import cloudpickle

        target, walk, payload, source, obstacle = f"{code.__module__}.{code.__qualname__}", _Walk(), b"", "", None
        try:
            payload = cloudpickle.dumps(code)
            source, modules = extracted_source(code)
            walk.modules |= modules
        except NotExtractableError as error:  # `solve` needs neither
            obstacle = f"a study keeps the source of {target} and nothing else of its script, but {error}"
        except Exception as error:
            obstacle = f"{target} uses something that cannot be sent to a worker: {error}"
        try:
            described = "\n".join(walk.describe(code)).encode(errors="backslashreplace")
        except RecursionError:
            described = payload or uuid.uuid4().bytes  # new code every time, which is the safe side
        fingerprint = hashlib.sha256(described).hexdigest()
        if "<" in target and not isinstance(code, type):  # lambdas and closures share their names
            target += f"@{fingerprint[:8]}"
        _LOADED[fingerprint] = code
        cells = tuple((file, text) for file in sorted(walk.files) if (text := "".join(linecache.getlines(file))))
        return cls(target, fingerprint, payload, source, cells, tuple(sorted(walk.modules)), obstacle)

    def load(self) -> Any:
        """The class or function."""
        if self.fingerprint not in _LOADED:
            for file, text in self.cells:
                linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
            _LOADED[self.fingerprint] = pickle.loads(self.payload) if self.payload else self._run_source()
        return _LOADED[self.fingerprint]

    def _run_source(self) -> Any:
        ((file, text),) = self.cells
        name = f"treefront_stored_{self.fingerprint[:12]}"
        module = sys.modules[name] = ModuleType(name)
        exec(compile(text, file, "exec", dont_inherit=True), vars(module))
        return getattr(module, EXTRACTED)


class _Walk:
    """Describes code and all that it refers to, without file names, line numbers or addresses."""

    def __init__(self) -> None:
        self.files, self.modules = set[str](), set[str]()
        self._met: dict[int, tuple[int, Any]] = {}  # by id: a number, and the object, so that its id stays its own

    def describe(self, value: Any) -> Iterator[str]:
        if value is None or type(value) in (bool, int, float, complex, str):
            yield repr(value)
        elif isinstance(value, bytes):
            yield hashlib.sha256(value).hexdigest()
        elif id(value) in self._met:
            yield f"object {self._met[id(value)][0]}"
        else:
            if not isinstance(value, tuple | frozenset | CodeType):  # Python may or may not share equal constants
                self._met[id(value)] = len(self._met), value
            yield f"{type(value).__name__}("
            for part in self._parts(value):
                yield from self.describe(part)
            yield ")"

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return [value.__name__]
        if isinstance(value, type | FunctionType) and is_importable(value):
            self.modules.add(value.__module__)
            return [value.__module__, value.__qualname__]
        if isinstance(value, type):
            own = {name: each for name, each in vars(value).items() if not _INCIDENTAL.fullmatch(name)}
            return [value.__qualname__, value.__bases__, own]
        if isinstance(value, FunctionType):
            return self._function_parts(value)
        if isinstance(value, CodeType):
            return [value.co_code, value.co_consts, value.co_names, value.co_varnames]
        if type(value) in (tuple, list):
            return list(value)
        if type(value) is dict:
            return list(value.items())
        if type(value) in (set, frozenset):
            return sorted("".join(self.describe(each)) for each in value)
        return _state(value)

    def _function_parts(self, function: FunctionType) -> list[Any]:
        used = {name: function.__globals__[name] for name in _names(function.__code__) if name in function.__globals__}
        if function.__globals__.get("__name__") in (function.__module__, None):  # not a library's wrapper
            self.files.add(function.__code__.co_filename)
        return [function.__code__, function.__defaults__, function.__kwdefaults__, function.__closure__, used]


def _names(code: CodeType) -> list[str]:
    inner = (name for each in code.co_consts if isinstance(each, CodeType) for name in _names(each))
    return sorted({*code.co_names, *inner})


def _state(value: Any) -> list[Any]:
    """The function that an object wraps, or else what pickling would keep of it."""
    try:
        if isinstance(value, CellType):
            return [value.cell_contents]
        for name in WRAPPED:
            wrapped = getattr(value, name, None)
            if isinstance(wrapped, FunctionType):
                return [wrapped, *(getattr(value, bound, None) for bound in ("__self__", "args", "keywords"))]
        reduced = value.__reduce_ex__(4)
    except Exception:  # if cloudpickle cannot handle it either, that says why
        return []
    return (
        [reduced]
        if isinstance(reduced, str)
        else [list(each) if isinstance(each, Iterator) else each for each in reduced]
    )
