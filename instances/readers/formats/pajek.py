"""Pajek's .net. NetworkX's reader merges vertices that share a label, and passes over lists and matrices."""

import re
from typing import Any

from instances.limits import check_sparse_size
from instances.readers.network import Network
from instances.readers.source import Source
from instances.readers.tables.values import is_number, is_whole

SIGNATURE = re.compile(r"^\s*\*vertices\s+[0-9]", re.I | re.M)
_WORD = re.compile(r'"([^"]*)"|(\S+)')


def read_pajek(source: Source, text: str) -> Network:
    """Read a Pajek file."""
    starts = [match.start() for match in SIGNATURE.finditer(text)]
    start, end = source.choose(list(zip(starts, [*starts[1:], len(text)], strict=False)))
    nodes: dict[int, dict[str, Any]] = {}
    edges: list[tuple[str, str, str | None]] = []
    section, matrix_row = "", 0
    for number, line in enumerate(text[start:end].split("\n"), text.count("\n", 0, start) + 1):
        words = [quoted or bare for quoted, bare in _WORD.findall(line)] if '"' in line else line.split()
        if not words or words[0].startswith("%"):
            continue
        if words[0].startswith("*"):
            section, matrix_row = words[0].lower(), 0
            if section == "*vertices" and len(words) > 1 and is_whole(words[1]):
                check_sparse_size(source.place, int(words[1]), 0)
                nodes = {v: {} for v in range(1, int(words[1]) + 1)}
            elif section in ("*partition", "*vector", "*permutation", "*cluster"):
                break
        elif section == "*matrix":
            matrix_row += 1
            edges += [(str(matrix_row), str(v), cost) for v, cost in enumerate(words, 1) if cost.strip("0.")]
        elif not is_whole(words[0]) or int(words[0]) not in nodes:
            raise source.error(f'"{words[0][:40]}" is no vertex from 1 to {len(nodes)}.', number)
        elif section == "*vertices":
            position = words[2:4] if len(words) > 3 and all(map(is_number, words[2:4])) else []
            nodes[int(words[0])] = dict(zip(("label", "x", "y"), [*words[1:2], *position], strict=False))
        elif section in ("*edges", "*arcs") and len(words) > 1:
            has_value = len(words) > 2 and (len(words) == 3 or not words[2].isalpha())  # else a style, as in `c Red`
            edges.append((words[0], words[1], words[2] if has_value else None))
        elif section in ("*edgeslist", "*arcslist"):
            edges += [(words[0], head, None) for head in words[1:]]
        else:
            raise source.error(f"this is no line of Pajek's section {section[:40]}.", number)
    if len({(data.get("x"), data.get("y")) for data in nodes.values()}) == 1:  # placeholders
        nodes = {v: {"label": data.get("label", v)} for v, data in nodes.items()}
    weighted = any(cost for *_, cost in edges)
    tails, heads = [int(edge[0]) for edge in edges], [int(head) if is_whole(head) else head for _, head, _ in edges]
    data = [{"weight": cost or 1} if weighted else {} for *_, cost in edges]
    return Network(nodes, tails, heads, data, drawn=True)
