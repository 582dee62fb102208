"""An ambiguous, faulty or oversized file gets a message that names the way out."""

import bz2
import gzip
import io
import math
import pickle
import random
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pytest

from instances import InputError
from tests.support.advice import offered_options
from tests.support.effort import THOROUGH
from tests.support.oracle import as_networkx
from tests.support.sample_files import BODY, CLEAN, HABITS, LAYOUTS, SAMPLES, saved, workbook

UNPLACED = "graph [ node [ id 0 x 0 y 0 ] node [ id 1 x 3 y 4 ] node [ id 2 ] "
UNPLACED += "edge [ source 0 target 1 ] edge [ source 1 target 2 ] ]"


@pytest.mark.parametrize(
    ("text", "option", "value", "costs"),
    [
        ("0 0 2\n0 0 3\n2 3 0\n", "zeros", "missing", [2, 3]),
        ("0 0 2\n0 0 3\n2 3 0\n", "zeros", "cost", [0, 2, 3]),
        (",a,b,c\na,0,,2\nb,,0,3\nc,2,3,0\n", "zeros", "missing", [2, 3]),
        ("0 1 2\n5 0 3\n2 3 0\n", "asymmetric", "min", [1, 2, 3]),
        ("0 1 2\n5 0 3\n2 3 0\n", "asymmetric", "mean", [3, 2, 3]),
        ("0 1 2\n5 0 3\n2 3 0\n", "asymmetric", "max", [5, 2, 3]),
        ("from,to,km,hours\na,b,10,1\nb,c,20,2\n", "cost", "Hours", [1, 2]),
        ("a,b,10,1\nb,c,20,2\n", "cost", "3", [10, 20]),
        ("from,to,km,hours\na,b,10,1\nb,c,20,2\n", "cost", "unit", [1, 1]),
        ("road,km,one end,other end\nr1,5,a,b\nr2,6,b,c\n", "ends", "one end:other end", [5, 6]),
        ('from,to,cost\na,b,"1,234"\n', "decimal", "point", [1234]),
        ("from;to;cost\na;b;1.234\n", "decimal", "point", [1.234]),
        ("0 0\n3 4\n0 4\n", "format", "points", [5, 4, 3]),
        ("1 0 0\n2 30 40\n3 0 40\n", "format", "points", [50, 40, 30]),
        ("3 2 9\n1 2 5\n1 3 6\n", "format", "edges", [5, 6, 9]),
        ("3 2 9\n1 2 5\n1 3 6\n", "format", "edge-list", [5, 6]),
        ("name,x,y\na,0,0\nb,,\nc,3,4\n", "unplaced", "drop", [5]),
        (UNPLACED, "unplaced", "drop", [5]),
        ("graph [ node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 speed 9 ] ]", "cost", "speed", [9]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, option, value, costs):
    with pytest.raises(InputError, match=f"--{option} .*read.{option}="):
        read(text)
    assert read(text, **{option: value}).edges()[1].tolist() == costs


def test_several_graphs_are_chosen_by_position(read):
    book = workbook([["a", "b", 1]], [["a", "b", 2]])
    with pytest.raises(InputError, match=r"2 sheets.*@1"):
        read(book)
    assert read(book, "@2").edges()[1].tolist() == [2]


@pytest.mark.parametrize("encoding", ["cp1250", "utf-16-le", "utf-16-be"])
def test_text_that_is_not_utf_8_needs_its_encoding_named(read, encoding):
    content = "from,to,cost\nŁódź,b,1\n".encode(encoding)
    with pytest.raises(InputError, match="--encoding"):
        read(content)
    assert read(content, encoding=encoding).labels == ("Łódź", "b")


@pytest.mark.parametrize(
    "text",
    [
        "from,to,snr\na,b,29.5\nb,c,11.9\n",
        "name,pupils,teachers\na,602,5\nb,281,23\nc,147,9\n",
        "0,1,2\n0,2,9\n1,2,4\n",
        "name,lat,lon\n#1,60.1,10.2\nb,60.3,10.9\nc,60.5,10.1\n",
        "name,lat,lon,lat\na,60.1,10.2,1.5\nb,60.3,10.9,2.5\n",
        "name,gps_lat,gps_lon,old_lat,old_lon\na,60.1,10.2,60,10\nb,60.3,10.9,61,11\n",
        "from,to,lat,lon\na,b,60.1,10.2\nb,c,60.3,10.9\n",
        "name,N,E\na,60.19957,10.47714\nb,59.91721,10.7609\n",
        "1.5 2.5 3.5\n4.5 1.5 0.5\n2.5 9.5 7.5\n0.5 0.5 1.5\n",
        "name,x,y\na,-87.62980,41.87811\nb,-118.24368,34.05223\nc,-74.00597,40.71278\n",
    ],
)
def test_a_file_with_two_readings_is_refused_and_every_offer_works(read, text):
    with pytest.raises(InputError) as refusal:
        read(text)
    offers = list(offered_options(str(refusal.value)))
    assert offers and len({read(text, **offer).content_hash for offer in offers}) == len(offers)


def test_an_option_that_would_fail_is_not_offered(read):
    with pytest.raises(InputError) as refusal:
        read("from,to,slope,lanes\na,b,-3,1\nb,c,2,2\n")
    assert list(offered_options(str(refusal.value))) == [{"cost": "lanes"}, {"cost": "unit"}]


def test_hidden_rows_are_read_and_counted(read):
    book = openpyxl.load_workbook(io.BytesIO(workbook([["from", "to", "cost"], ["a", "b", 1], ["b", "c", 2]])))
    book.worksheets[1].row_dimensions[3].hidden = True
    graph = read(saved(book.save))
    assert graph.m == 2 and graph.notes == ("rows that are hidden in the sheet were read too: 1",)


def test_names_that_differ_only_by_a_slip_are_asked_about(read):
    text = "from,to,cost\nOslo,Bern,1\nBern,a,3\nA,oslo.,2\n"
    with pytest.raises(InputError, match=r'"Oslo" and "oslo\." .*--twins merge'):
        read(text)
    assert read(text, twins="merge").labels == ("Oslo", "Bern", "a", "A")
    assert read(text + "A,a,1\n", twins="keep").n == 5


def zip_bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(101_000_000))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (CLEAN.replace(",2\n", ",\n"), "line 3: cost is empty"),
        (BODY.replace("1.5", ""), "line 1: cost is empty"),
        (BODY.replace("1.5", "n/a"), 'line 1: cost "n/a" is not a number'),
        (CLEAN.replace("1.5", "1,5"), "line 2: it has more than 3 cells"),
        (BODY.replace("1.5", "1,5"), "line 1: it has more than 3 cells"),
        (CLEAN + "Total,,1241.75\n", "line 6: this looks like a total row"),
        (CLEAN.replace("\n", "\n,,km\n", 1), "line 2: a vertex has no name.* units"),
        (CLEAN + "a,b,1\n", r"2 components.*\{a, b\}"),
        (CLEAN.replace("NA,007", '"NA,007'), "line 3: a quote is left open"),
        (LAYOUTS["stp"].replace("Edges 6", "Edges 7"), "line 5: the header promises 7"),
        (LAYOUTS["dimacs"].replace("4 12", "3 12"), "line 3: vertex 4 is outside 1..3"),
        (LAYOUTS["santos"].rpartition("1\t2")[0], "promises 6 edges, but 5"),
        (LAYOUTS["UPPER_ROW"].replace("5 6", "5"), "needs 6 numbers, but there are 5"),
        ("DIMENSION: 10001\nEDGE_WEIGHT_TYPE: EXPLICIT\n", "limit for a complete graph is 10,000"),
        ("p sp 99999999999 1\na 1 2 3\n", "limit for a sparse graph"),
        ("5 99999999999\n0 1 2\n", "edges are too many"),
        ("99999999\n1 2 3 4\n", "limit for a complete graph"),
        ("x,y\n" + "1,2\n" * 1_000_001, "the limit for a list of sites"),
        (gzip.compress(bytes(1 << 20)) * 500, "larger than 500 MB"),
        (zip_bomb(), "larger than 100 MB"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "entities"),
        (b"\xd0\xcf\x11\xe0\0\0" + b"\1" * 99, "not text"),
        ("name,lat,lon\na,95,0\nb,0,0\n", "not on Earth"),
        (CLEAN.encode().replace(b"NA,007", b"N\xe9,007"), "not utf-8 text"),
        (" \n", "empty"),
        ("name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", "line 4: this looks like a total row"),
        (LAYOUTS["labelled matrix"] + "more,1,1,1,1\n", 'different names, such as "more"'),
        ('{"nodes": ' + "[" * 60 + "]" * 60 + "}", "nested more than 50"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><gexf>&a;</gexf>', "entities"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><network>&a;</network>', "entities"),
        ("%%MatrixMarket matrix array real general\n9999 9999\n1\n", "which it does not hold"),
        ("%%MatrixMarket matrix coordinate real general\n2000000 2000000 1\n1 2 3\n", "limit for a sparse graph"),
        ("*Vertices 99999999\n", "limit for a sparse graph"),
        (saved(np.save, np.array([{}], object)), "pickled objects"),
        (saved(np.savez, np.array([{}], object)), "pickled objects"),
        (saved(np.save, np.zeros((2, 2))).replace(b"(2, 2), }    ", b"(9999, 99), }"), "which it does not hold"),
        (pickle.dumps([1]), "a pickle"),
        (bz2.compress(CLEAN.encode()), "bzip2"),
        ("strict graph G {\n a -- b [weight=1];\n}\n", "Graphviz's DOT"),
        ("# a\nb 1\nc 2\n# b\nc 3\n", "LGL"),
        ("4 4\n2 3\n1 3\n1 2 4\n3\n", "METIS"),
        ('<?xml version="1.0"?>\n<kml xmlns="x"></kml>', "no points or lines"),
        ("<!DOCTYPE html>\n<html><body>Not found</body></html>", "a web page"),
        ("<TOTAL OD FLOW> 5\n<END OF METADATA>\nOrigin 1\n", "table of trips"),
        ('{"type": "Feature", "geometry": {"type": "Polygon"}}', "no position"),
    ],
    ids=lambda value: repr(value[: 4 if isinstance(value, bytes) else 30]),
)
def test_a_faulty_or_oversized_file_is_refused_with_the_place(read, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


@pytest.mark.parametrize("name", [*LAYOUTS, *HABITS, *SAMPLES])
def test_a_mutated_file_gives_a_graph_or_an_input_error(read, name):
    content, draw = (LAYOUTS | HABITS | SAMPLES)[name], random.Random(name)
    junk = [
        b"",
        b"\n",
        b" ",
        b",",
        b";",
        b'"',
        b"-",
        b"0",
        b"9" * 25,
        b"nan",
        b"1e999",
        b"\xff",
        b"\t",
        b"[",
        b"#",
        b":",
    ]
    for _ in range(60 if THOROUGH else 8):
        data = bytearray(content if isinstance(content, bytes) else content.encode())
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(data) + 1)
            data[at : at + draw.choice([0, 1, 1, 5, 999])] = draw.choice([*junk, data[max(0, at - 9) : at]])
        try:
            graph = read(bytes(data))
        except InputError:
            continue
        assert nx.is_connected(as_networkx(graph)) and all(0 <= cost < math.inf for cost in graph.edges()[1]), data
