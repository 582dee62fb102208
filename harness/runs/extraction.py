"""A module with the source of a script's class or function and of what it is built from, and with nothing else.

Definitions are copied, and a value that they use is written as a literal. Text is written only if the script spells it
out, since any other may have come from the environment, a file or a prompt. None of the user's code is run.
"""

import ast
import builtins
import dataclasses
import enum
import inspect
import math
import os
import symtable
import sys
from collections.abc import Iterator
from functools import partial
from types import ModuleType
from typing import Any

import numpy as np

from harness.runs.definitions import Definition, class_definition, function_definition, parsed, program_files
from harness.runs.environment_values import SECRET_NAME, SHORTEST_SECRET, private_values

EXTRACTED = "extracted"  # the name that the module gives to the class or function
_LARGEST_ARRAY = 100_000
_REMEDY_FOR_SECRETS = "Read it from os.environ inside the algorithm, or move the code that makes it into a module."


class NotExtractableError(Exception):
    """Some part of the code cannot be written as source safely."""

    def __init__(self, cause: str, remedy: str = "Move that into a module, and import the module.") -> None:
        super().__init__(f"{cause}. {remedy}")


def is_importable(code: Any) -> bool:
    """Whether another process gets this class or function by importing its module."""
    found = sys.modules.get(code.__module__) if code.__module__ != "__main__" else None
    for name in code.__qualname__.split("."):
        found = getattr(found, name, None)
    return found is code


def extracted_source(code: Any) -> tuple[str, set[str]]:
    """The text of the module, and the names of the modules that it imports."""
    module = _Module(code.__module__)
    last = f"{EXTRACTED} = {module.expression(code, code.__name__)}"
    while module.later:
        module.bind(*module.later.pop(0))
    parts = ["\n".join(sorted(module.imports, key=lambda line: ("__future__" not in line, line))), *module.statements]
    return "\n\n\n".join([*filter(None, parts), last]) + "\n", module.modules


class _Module:
    """The module as it is being written. Each statement follows those that it needs in order to be run."""

    def __init__(self, origin: str) -> None:
        self.imports, self.modules, self.statements = set[str](), set[str](), list[str]()
        self.later: list[tuple[str, Any]] = []  # names that functions need only when they are called
        self._values: dict[str, Any] = {}
        self._files = dict.fromkeys(program_files(origin))

    def bind(self, name: str, value: Any) -> None:
        """Make a name mean a value."""
        if name in self._values:
            if self._values[name] is not value:
                raise NotExtractableError(f"it uses two different things that are called {name}")
        elif isinstance(value, ModuleType):
            self._values[name] = value
            self._import_module(name, value)
        elif (expression := self.expression(value, name)) != name:
            self._values[name] = value
            self.statements.append(f"{name} = {expression}")

    def expression(self, value: Any, name: str) -> str:
        """An expression for a value, which is that of a variable of this name, or a part of that."""
        if isinstance(value, enum.Enum):
            return f"{self.expression(type(value), name)}.{value.name}"
        if value is None or type(value) in (bool, int, float, complex, str, bytes, range):
            return self._literal(value, name)
        if type(value) in (tuple, list, set, frozenset):
            items = [self.expression(item, name) for item in value]
            return f"[{', '.join(items)}]" if type(value) is list else f"{type(value).__name__}([{', '.join(items)}])"
        if type(value) is dict:
            pairs = (self._entry(key, item, name) for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if type(value) is np.ndarray or isinstance(value, np.generic):
            return self._array(value, name)
        if isinstance(value, partial):
            return self._call(partial, [value.func, *value.args], value.keywords, name)
        if dataclasses.is_dataclass(value) and not isinstance(value, type):
            fields = {each.name: getattr(value, each.name) for each in dataclasses.fields(value) if each.init}
            return self._call(type(value), [], fields, name)
        return self._imported(value, name) or self._defined(value, name)

    def _literal(self, value: Any, name: str) -> str:
        if isinstance(value, float) and not math.isfinite(value):
            return f"float('{value}')"
        if isinstance(value, str | bytes) and value:
            is_secret = SECRET_NAME.search(name) or value in private_values(os.environ, ())
            is_safe = self._is_spelled_out(value) and not is_secret
        else:
            is_from_environment = len(repr(value)) >= SHORTEST_SECRET and repr(value) in os.environ.values()
            is_safe = type(value) not in (int, float) or not is_from_environment or self._is_spelled_out(value)
        if not is_safe:
            raise NotExtractableError(f"it uses {name}, whose value may be a secret", _REMEDY_FOR_SECRETS)
        return repr(value)

    def _is_spelled_out(self, value: Any) -> bool:
        return any(isinstance(node, ast.Constant) and node.value == value for node in self._nodes())

    def _entry(self, key: Any, item: Any, name: str) -> str:
        return f"{self.expression(key, name)}: {self.expression(item, f'{name}[{key!r}]')}"

    def _array(self, array: Any, name: str) -> str:
        if array.dtype.kind not in "biuf" or array.size > _LARGEST_ARRAY:
            raise NotExtractableError(f"it uses {name}, which is not an array of up to {_LARGEST_ARRAY:,} numbers")
        self.bind("numpy", np)
        numbers = ", ".join(
            repr(each) if math.isfinite(each) else f"float('{each}')" for each in array.ravel().tolist()
        )
        return f"numpy.array([{numbers}], {array.dtype.name!r}).reshape({array.shape})[()]"

    def _call(self, function: Any, arguments: list[Any], keywords: dict[str, Any], name: str) -> str:
        words = [self.expression(each, name) for each in arguments]
        words += [f"{key}={self.expression(each, f'{name}.{key}')}" for key, each in keywords.items()]
        return f"{self.expression(function, name)}({', '.join(words)})"

    def _imported(self, value: Any, name: str) -> str | None:
        """The name under which the value is imported here; None if no module has it."""
        places = [
            (node.module, alias.name, alias.asname or alias.name)
            for node in self._nodes()
            if isinstance(node, ast.ImportFrom) and node.module and not node.level
            for alias in node.names
            if getattr(sys.modules.get(node.module), alias.name, None) is value
        ]
        places.sort(key=lambda place: place[2] != name)
        if hasattr(value, "__qualname__") and "." not in value.__qualname__ and is_importable(value):
            places.append((value.__module__, value.__qualname__, value.__qualname__))
        if not places:
            return None
        module, attribute, alias = places[0]
        self._claim(alias, value)
        self.imports.add(f"from {module} import {attribute}" + ("" if alias == attribute else f" as {alias}"))
        self.modules.add(module)
        return alias

    def _import_module(self, name: str, module: ModuleType) -> None:
        self.imports.add(f"import {module.__name__}" + ("" if name == module.__name__ else f" as {name}"))
        self.modules.add(module.__name__)
        for node in self._nodes():  # `import scipy.sparse` binds only the name scipy
            for alias in node.names if isinstance(node, ast.Import) else ():
                if alias.name.startswith(f"{name}.") and not alias.asname:
                    self.imports.add(f"import {alias.name}")

    def _defined(self, value: Any, name: str) -> str:
        found = class_definition(value) if isinstance(value, type) else function_definition(value, name)
        if found is None:
            is_code = inspect.isclass(value) or inspect.isroutine(value)
            what = "whose source Python has not kept" if is_code else f"a {type(value).__name__} and no plain value"
            raise NotExtractableError(f"it uses {name}, {what}")
        own_name = getattr(found.node, "name", None)
        if own_name and not self._claim(own_name, value):
            return own_name
        if isinstance(found.node, ast.ClassDef):
            _require_unchanged(value, found.node)
        self._files[found.file] = None
        self._bind_names_in(found, name)
        if own_name is None:
            return f"({found.text})"
        self.statements.append(found.text)
        return own_name

    def _bind_names_in(self, found: Definition, name: str) -> None:
        future = [ast.unparse(node) for node in parsed(found.file).body if getattr(node, "module", "") == "__future__"]
        self.imports.update(future)
        try:
            used, evaluated = (
                list(_global_names(symtable.symtable(text, found.file, "exec")))
                for text in (found.text, "\n".join([*future, found.text]))  # the second may skip annotations
            )
        except SyntaxError:
            raise NotExtractableError(f"{name} changes a variable of the function around it") from None
        for variable, is_needed_at_once in used:
            if variable not in found.names:
                if (variable, True) in evaluated and not hasattr(builtins, variable):
                    raise NotExtractableError(f"{name} is defined with {variable}, which is gone or local")
            elif is_needed_at_once:
                self.bind(variable, found.names[variable])
            else:
                self.later.append((variable, found.names[variable]))

    def _claim(self, name: str, value: Any) -> bool:
        """Reserve a name for a value. False if it has that name already."""
        if name in self._values:
            self.bind(name, value)
            return False
        self._values[name] = value
        return True

    def _nodes(self) -> Iterator[ast.AST]:
        return (node for file in self._files for node in ast.walk(parsed(file)))


def _global_names(table: symtable.SymbolTable, at_once: bool = True) -> Iterator[tuple[str, bool]]:
    """The names that a definition takes from around it, and whether running the definition needs each."""
    at_once = at_once and (table.get_type() != "function" or table.get_name().endswith(("comp", "genexpr")))
    for symbol in table.get_symbols():
        if symbol.is_referenced() and symbol.is_global() and not symbol.get_name().startswith("__"):
            yield symbol.get_name(), at_once
    for inner in table.get_children():
        yield from _global_names(inner, at_once)


def _require_unchanged(kind: type, node: ast.ClassDef) -> None:
    """The source would not show what was assigned to a class after its definition."""
    if issubclass(kind, enum.Enum | tuple):
        return
    bound = {getattr(each, "name", None) or getattr(each, "id", None) for each in ast.walk(node)}
    changed = [name for name in vars(kind) if name not in bound and not name.startswith("_")]
    for statement in node.body:
        if isinstance(statement, ast.Assign | ast.AnnAssign) and isinstance(statement.value, ast.Constant):
            target = ast.unparse(statement.targets[0] if isinstance(statement, ast.Assign) else statement.target)
            value = vars(kind).get(target)
            if type(value) in (bool, int, float, str) and value != statement.value.value:
                changed.append(target)
    if changed:
        raise NotExtractableError(f"{kind.__name__}.{changed[0]} is set outside its class")
