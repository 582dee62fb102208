"""SNDlib's networks, in its native text and its XML. Demands are ignored."""

import re
from typing import Any

from instances.readers.formats.markup import xml_tree
from instances.readers.network import Network
from instances.readers.source import Source

SIGNATURE = re.compile(r"\A\s*\?SNDlib native format|^NODES \(\s*$", re.M)
_NODE = re.compile(r"(\S+)(?:\s*\(\s*(?:(\S+)\s+([^\s)]+))?\s*\))?")
_LINK = re.compile(r"\S+\s*\(\s*(\S+)\s+([^\s)]+)\s*\)\s*\S+\s+\S+\s+(\S+)\s+(\S+)\s*\(\s*(?:\S+\s+([^\s)]+).*)?\)")


def read_sndlib(source: Source, text: str) -> Network:
    """Read an SNDlib network, in either of its forms."""
    nodes, links, on_globe = _from_xml(source, text) if text.lstrip().startswith("<") else _from_native(source, text)
    axes = ("longitude", "latitude") if on_globe else ("x", "y")
    places = {name: dict(zip(axes, position, strict=True)) for name, *position in nodes}
    kinds = dict(enumerate(("routing_cost", "setup_cost", "module_cost"), 2))
    given = {place: kind for place, kind in kinds.items() if any((link[place] or "").strip(" \n0.") for link in links)}
    data = [{kind: link[place] for place, kind in given.items() if link[place]} for link in links]
    return Network(places, [link[0] for link in links], [link[1] for link in links], data)


def _from_native(source: Source, text: str) -> tuple[list[Any], list[Any], bool]:
    found: dict[str, list[Any]] = {"NODES": [], "LINKS": []}
    section = None
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.partition("#")[0].strip()
        opening = re.fullmatch(r"([A-Z_]+)\s*\(", line)
        if opening:
            section = opening[1]
        elif line == ")":
            section = None
        elif line and section in found:
            match = (_NODE if section == "NODES" else _LINK).fullmatch(line)
            if not match:
                raise source.error(f"this is no line of SNDlib's section {section}.", number)
            found[section].append(match.groups())
    # The format calls them longitude and latitude, but some networks have pixels there.
    numbers = [(x, y) for _, x, y in found["NODES"] if x and re.fullmatch(r"(-?[0-9]+\.?[0-9]* ?){2}", f"{x} {y}")]
    return found["NODES"], found["LINKS"], all(abs(float(x)) <= 180 and abs(float(y)) <= 90 for x, y in numbers)


def _from_xml(source: Source, text: str) -> tuple[list[Any], list[Any], bool]:
    with source.parsing("SNDlib XML"):
        structure: Any = xml_tree(source, text).find("{*}networkStructure")
        listed = structure.iterfind(".//{*}node")
        nodes = [(node.get("id"), node.findtext(".//{*}x"), node.findtext(".//{*}y")) for node in listed]
        fields = ("{*}source", "{*}target", "{*}routingCost", "{*}setupCost", ".//{*}addModule/{*}cost")
        links = [
            [(link.findtext(field) or "").strip() for field in fields] for link in structure.iterfind(".//{*}link")
        ]
        return nodes, links, structure.find("{*}nodes").get("coordinatesType") == "geographical"
