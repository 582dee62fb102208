"""GML, GraphML and GEXF, through NetworkX."""

import io
import re
from xml.etree.ElementTree import Element

from instances.limits import MAX_MARKUP_BYTES, check_file_size
from instances.readers.network import Network, from_networkx
from instances.readers.source import Source

GML_SIGNATURE = re.compile(r"^[ \t]*graph\s*\[", re.M)
_STRING_OR_BARE_EXPONENT = re.compile(r'"[^"]*"|(?<![\w.])([0-9]+)([eE][-+]?[0-9]+)\b')


def xml_tree(source: Source, text: str) -> Element:
    """The root of an XML text. Call it within `Source.parsing`."""
    from defusedxml.ElementTree import fromstring

    return fromstring(_checked(source, text))


def _checked(source: Source, text: str) -> str:
    """The text without its XML declaration, which may name an encoding that it no longer has."""
    check_file_size(source.place, len(text), MAX_MARKUP_BYTES)
    if "<!ENTITY" in text:
        raise source.error("it declares XML entities, which are not expanded. Remove its DOCTYPE.")
    return re.sub(r"\A\s*<\?xml[^>]*>", "", text).rstrip()


def read_gml(source: Source, text: str) -> Network:
    """Read a GML file."""
    import networkx as nx

    with source.parsing("GML"):
        # NetworkX takes only ASCII, one graph at a time, and parallel edges only if the file announces them. It would
        # read 2e-05 as 2.
        check_file_size(source.place, len(text), MAX_MARKUP_BYTES)
        text = _STRING_OR_BARE_EXPONENT.sub(lambda match: f"{match[1]}.0{match[2]}" if match[1] else match[0], text)
        bodies = GML_SIGNATURE.split(text.encode("ascii", "xmlcharrefreplace").decode())
        lead = "\n" * bodies[0].count("\n")
        networks = [nx.parse_gml(f"{lead}graph [ multigraph 1 {body}", label=None) for body in bodies[1:]]
    return from_networkx(source.choose(networks))


def read_graphml(source: Source, text: str) -> Network:
    """Read a GraphML file."""
    import networkx as nx

    with source.parsing("GraphML"):
        text = re.sub(r"<graphml\s*>", '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">', text, count=1)
        networks = list(nx.readwrite.graphml.GraphMLReader(force_multigraph=True)(string=_checked(source, text)))
    return from_networkx(source.choose(networks))


def read_gexf(source: Source, text: str) -> Network:
    """Read a GEXF file."""
    import networkx as nx

    with source.parsing("GEXF"):
        # NetworkX knows each version by one exact namespace, and all that we read is the same in each.
        text = re.sub(r'(["\'])https?://(?:www\.)?gexf\.net/[0-9.]+(?:draft)?/?(viz)?\1', _known_namespace, text)
        text = re.sub(r"<gexf(?![^>]*xmlns=)", '<gexf xmlns="http://www.gexf.net/1.2draft"', text, count=1)
        network = nx.read_gexf(io.BytesIO(_checked(source, text).encode()))
    if any("weight" in data for *_, data in network.edges(data=True)):
        network.graph["edge_default"] = {"weight": 1.0} | network.graph.get("edge_default", {})  # Gephi leaves out a 1
    return from_networkx(network, drawn="viz:position" in text)


def _known_namespace(match: re.Match[str]) -> str:
    return f'"http://www.gexf.net/1.2draft{"/viz" if match[2] else ""}"'
