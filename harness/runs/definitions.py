"""Finding the statement that defined a class or a function, in a script or in the cells of a notebook."""

import ast
import linecache
import sys
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any, NamedTuple

WRAPPED = ("py_func", "fget", "__func__", "func", "__wrapped__")  # of Numba, properties, methods and caches


class Definition(NamedTuple):
    """A `class`, a `def` or a `lambda`, with the values of the names around it."""

    node: ast.ClassDef | ast.FunctionDef | ast.Lambda
    file: str
    names: dict[str, Any]

    @property
    def text(self) -> str:
        """Its source with its decorators. One from inside a function is written anew, without its comments."""
        node = self.node
        if isinstance(node, ast.Lambda) or node.col_offset:
            return ast.unparse(node)
        return "".join(_lines(self.file)[_first_line(node) - 1 : node.end_lineno]).rstrip()


def parsed(file: str) -> ast.Module:
    """The syntax tree of a script or a cell; an empty one if Python has not kept its text."""
    return _parsed("".join(_lines(file)))


def _lines(file: str) -> list[str]:
    if file == "<string>" and sys.argv[:1] == ["-c"]:  # the program is on Python's own command line
        return sys.orig_argv[len(sys.orig_argv) - len(sys.argv)].splitlines(keepends=True)
    return linecache.getlines(file)


@lru_cache(maxsize=256)
def _parsed(text: str) -> ast.Module:
    try:
        return ast.parse(text)
    except (SyntaxError, ValueError):
        return ast.Module([], [])


def program_files(module: str) -> list[str]:
    """The file of a module, or else the cells that a notebook has run, the latest last."""
    file = getattr(sys.modules.get(module), "__file__", None)
    if file:
        return [file]
    return [name for name, entry in linecache.cache.items() if len(entry) == 4 and entry[1] is None]


def wrapped_functions(value: Any) -> Iterator[FunctionType]:
    """The value if it is a function, and then the functions that it wraps."""
    if isinstance(value, FunctionType):
        yield value
    for name in WRAPPED:
        inner = getattr(value, name, None)
        if inner is not None and callable(inner) and inner is not value:
            yield from wrapped_functions(inner)
            return


def function_definition(value: Any, name: str | None) -> Definition | None:
    """The definition that gives a function, or a decorated function that is known by a name. None if there is none."""
    inside = [each for each in _enclosed(value).values() if isinstance(each, FunctionType)]
    for function in reversed([*wrapped_functions(value), *inside]):
        node = _node_of(function.__code__)
        is_decorated = bool(getattr(node, "decorator_list", None))
        is_named = function.__name__ in (name, getattr(value, "__name__", None))
        if node and ((is_decorated and is_named) or (function is value and not is_decorated)):
            return Definition(node, function.__code__.co_filename, function.__globals__ | _enclosed(function))
    return None


def class_definition(kind: type) -> Definition | None:
    """The definition of a class, which its methods lead to. For one without any, the latest of its name."""
    methods = [function for member in vars(kind).values() for function in wrapped_functions(member)]
    methods = [each for each in methods if each.__code__.co_qualname.startswith(f"{kind.__qualname__}.")]
    if methods:
        file, line = methods[0].__code__.co_filename, methods[0].__code__.co_firstlineno
        nodes = [each for each in _classes(file, kind.__name__) if each.lineno <= line <= (each.end_lineno or 0)]
        enclosed = {name: value for method in methods for name, value in _enclosed(method).items()}
        return Definition(nodes[-1], file, methods[0].__globals__ | enclosed) if nodes else None
    for file in reversed(program_files(kind.__module__)):
        nodes = _classes(file, kind.__name__)
        if nodes:
            return Definition(max(nodes, key=_first_line), file, vars(sys.modules[kind.__module__]))
    return None


def _classes(file: str, name: str) -> list[ast.ClassDef]:
    return [node for node in ast.walk(parsed(file)) if isinstance(node, ast.ClassDef) and node.name == name]


def _node_of(code: CodeType) -> ast.FunctionDef | ast.Lambda | None:
    """Lambdas may share a line, so they go by where their instructions lie. One may also hold another."""
    starts = [(line, column) for line, _, column, end in code.co_positions() if line and column is not None and end]
    for node in reversed(list(ast.walk(parsed(code.co_filename)))):
        if isinstance(node, ast.FunctionDef) and (node.name, _first_line(node)) == (code.co_name, code.co_firstlineno):
            return node
        if isinstance(node, ast.Lambda) and (code.co_name, node.lineno) == ("<lambda>", code.co_firstlineno):
            first, last = (node.lineno, node.col_offset), (node.end_lineno or 0, node.end_col_offset or 0)
            is_own = bool(starts) and all(first <= start <= last for start in starts)
            if is_own and ast.unparse(node).count("lambda") > _lambdas_in(code):
                return node
    return None


def _lambdas_in(code: CodeType) -> int:
    inner = [each for each in code.co_consts if isinstance(each, CodeType)]
    return sum((each.co_name == "<lambda>") + _lambdas_in(each) for each in inner)


def _first_line(node: ast.ClassDef | ast.FunctionDef) -> int:
    return min(each.lineno for each in (node, *node.decorator_list))


def _enclosed(function: Any) -> dict[str, Any]:
    """The variables of enclosing functions that it uses."""
    if not isinstance(function, FunctionType):
        return {}
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    return {name: cell.cell_contents for name, cell in cells if name != "__class__"}
