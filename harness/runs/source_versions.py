"""A hash of what Python source does, which its comments, docstrings and layout do not change."""

import ast
import hashlib
from functools import lru_cache


@lru_cache(maxsize=256)
def source_version(source: bytes) -> str:
    """The hash of a module's syntax tree, or of its text if it has none.

    >>> source_version(b"x = 1") == source_version(b"'About x.'\\nx = (1)  # one") != source_version(b"x = 1.0")
    True
    """
    try:
        described = repr(_described(ast.parse(source))).encode()
    except (SyntaxError, ValueError, RecursionError):
        described = source
    return hashlib.sha256(described).hexdigest()[:12]


def _described(part: object) -> object:
    """`ast.dump` differs between versions of Python, which add fields that are empty in older code."""
    if isinstance(part, ast.AST):
        fields = {name: _described(value) for name, value in ast.iter_fields(part)}
        return type(part).__name__, {name: value for name, value in fields.items() if value not in ("None", [])}
    if isinstance(part, list):
        return [_described(each) for each in part if not _is_docstring(each)]
    return ascii(part)


def _is_docstring(part: object) -> bool:
    return isinstance(part, ast.Expr) and isinstance(part.value, ast.Constant)
