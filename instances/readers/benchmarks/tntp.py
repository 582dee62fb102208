"""The tables of Transportation Networks for Research: links below tags of metadata, and nodes."""

import re

from instances.readers.source import Source
from instances.readers.tables.table import Table
from instances.readers.tables.text import text_table

SIGNATURE = re.compile(r"^<(END OF METADATA|NUMBER OF (LINKS|NODES|ZONES))>|\A\s*node\s+x\s+y\s*;", re.M | re.I)
_USUAL_COLUMNS = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def read_tntp(source: Source, text: str) -> Table:
    """Read a TNTP file."""
    if re.search(r"^<TOTAL OD FLOW>|^Origin\s", text, re.M):
        raise source.error("it is a TNTP table of trips, which has no links. Give the network's _net file.")
    lines = text.split("\n")
    body = [number for number, line in enumerate(lines) if line.strip(" \t;") and line.lstrip()[0] not in "<~"]
    if not body:
        raise source.error("it holds no data.")
    table = [""] * len(lines)
    for number in body:
        table[number] = "\t".join(lines[number].replace(";", " ").split())
    if body[0] and lines[body[0]].split()[0].isdecimal():
        width = table[body[0]].count("\t") + 1
        remark = next((line.strip(" \t~;") for line in reversed(lines[: body[0]]) if line.lstrip()[:1] == "~"), "")
        splits = (re.split(r" *\t[ \t]*", remark), remark.split(), _USUAL_COLUMNS.split()[:width])
        table[body[0] - 1] = "\t".join(next((names for names in splits if len(names) == width), splits[-1]))
        source.defaults["ends"] = "#1:#2"
        promised = re.search(r"^<NUMBER OF LINKS>\s*([0-9]{1,12})", text, re.M)
        if promised and int(promised[1]) != len(body):
            raise source.error(f"the header promises {promised[1]} links, but there are {len(body)}.")
    source.defaults["header"] = "yes"
    return text_table(source, "\n".join(table), "\t")
