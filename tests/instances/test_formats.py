"""Every layout and habit gives the graph that was meant, or a message that names the way out."""

import gzip
import io
import math
import random
import zipfile
from itertools import combinations

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.sparse
from hypothesis import given

from algorithms.kernels.spanning import minimum_spanning_tree
from instances import InputError, load_instance
from tests.support.oracle import as_networkx, edge_costs, graphs
from tests.support.shared import SHARED, needs_shared, reference_rows


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "graph"

    def load(content, position="", **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_instance(f"{path}{position}", **options)

    return load


def named(graph):
    return {frozenset((graph.label(u), graph.label(v))): cost for (u, v), cost in edge_costs(graph).items()}


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


ROADS = [("São Paulo", "NA", 1.5), ("NA", "007", 2), ("007", "7", 1234.25), ("7", "São Paulo", 4)]
CLEAN = "source,target,cost\n" + "".join(f"{u},{v},{cost}\n" for u, v, cost in ROADS)
BODY = CLEAN.partition("\n")[2]
HABITS = {
    "clean": CLEAN,
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")},
    "decomposed accents": CLEAN.replace("ã", "a\u0303", 1),
    "no-break space": CLEAN.replace("o P", "o\u00a0P", 1),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "thousands": CLEAN.replace(",", ";").replace(".", ",").replace("1234", "1.234"),
    "quoted thousands": CLEAN.replace("1234.25", '"1,234.25"'),
    "Excel's hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "white space": CLEAN.replace(",", "  ").replace("São Paulo", '"São Paulo"'),
    "upper case": "FROM,TO,Cost (km)\n" + BODY,
    "other words": "Ort A,Ort B,Preis\n" + BODY,
    "no header": BODY,
    "extra columns": "id,lanes,Target,Source,note,cost\n"
    + "".join(f'{k},2,{v},{u},"a, b",{c}\n' for k, (u, v, c) in enumerate(ROADS)).replace(
        "Target,Source", "Source,Target"
    ),
    "title": "Roads, as of 2024\n\n" + CLEAN,
    "padded title, no header": "Roads,,\n" + BODY,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0").replace("\n", " \n "),
    "empty margin": "".join(f",{line},\n" for line in CLEAN.splitlines()),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook([], [["Read me"]], [["Roads"], [], ["Source", "Target", "Cost"], *ROADS]),
}


@pytest.mark.parametrize("habit", HABITS)
def test_a_file_saved_in_any_habit_gives_the_same_graph(read, habit):
    assert named(read(HABITS[habit])) == {frozenset((u, v)): cost for u, v, cost in ROADS}


# One complete graph on four vertices, whose six costs are 1 to 6 in the order 01 02 03 12 13 23.
FULL = "0 1 2 3\n1 0 4 5\n2 4 0 6\n3 5 6 0\n"
TRIANGLES = {
    "FULL_MATRIX": FULL,
    "UPPER_ROW": "1 2 3 4\n5 6",
    "LOWER_ROW": "1 2 4 3 5 6",
    "UPPER_DIAG_ROW": "0 1 2 3 0 4 5 0 6 0",
    "LOWER_DIAG_ROW": "0 1 0 2 4 0 3 5 6 0",
    "UPPER_COL": "1 2 4 3 5 6",
    "LOWER_COL": "1 2 3 4 5 6",
    "UPPER_DIAG_COL": "0 1 0 2 4 0 3 5 6 0",
    "LOWER_DIAG_COL": "0 1 2 3 0 4 5 0 6 0",
}
EDGES = [(u + 1, v + 1, cost) for cost, (u, v) in enumerate(combinations(range(4), 2), 1)]


def lines(form):
    return "".join(form.format(*edge) + "\n" for edge in reversed(EDGES))


LAYOUTS = {
    **{
        layout: f"NAME: t\nDIMENSION : 4\nEDGE_WEIGHT_TYPE:EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"EDGE_WEIGHT_SECTION\n{numbers}\nEOF\n"
        for layout, numbers in TRIANGLES.items()
    },
    "stp": "33D32945 STP File\nSECTION Graph\nOptimal 9\nNodes 4\nEdges 6\n" + lines("E {} {} {}") + "END\nEOF\n",
    "dimacs": "c arcs\np sp 4 12\n" + lines("a {} {} {}") + lines("a {1} {0} 9{2}"),
    "edge list": "4 6\n" + lines("{} {} {}"),
    "santos": "4 6 3\n" + lines("{}\t{}\t{}"),
    "steinb": "4 6\n" + lines("{} {} {}") + "2\n1 4\n",
    "capmst": "3\n1000 1 2\n3 1 1000 4 5 2 4 1000\n6 3 5 6 1000\n",
    "bare edges": "# a remark\n" + lines("{} {} {}"),
    "edges numbered as floats": lines("{}.0,{}.0,{}"),
    "bare matrix": FULL,
    "counted matrix": "4\n" + FULL,
    "labelled matrix": ",a,b,c,d\na,-,1,2,3\nb,1,-,4,5\nc,2,4,-,6\nd,3,5,6,-\n",
    "reordered matrix": "km,b,a,c,d\na,1,0,2,3\nb,0,1,4,5\nc,4,2,0,6\nd,5,3,6,0\n",
    "matrix with more": "site,A,B,C,D,note\na,0,1,2,3,x\nb,1,0,4,5,\nc,2,4,0,6,\nd,3,5,6,0,y\n",
    "matrix without a corner": "a b c d\na 0 1 2 3\nb 1 0 4 5\nc 2 4 0 6\nd 3 5 6 0\n",
    "matrix under names": "a,b,c,d\n" + FULL.replace(" ", ","),
    "matrix with numbers for names": ",1,2,3,4\n1,0,1,2,3\n2,1,0,4,5\n3,2,4,0,6\n4,3,5,6,0\n",
    "upper triangle": ";a;b;c;d\na;;1;2;3\nb;;;4;5\nc;;;;6\nd;;;;\n",
    "lower triangle": ",a,b,c,d\na,0\nb,1,0\nc,2,4,0\nd,3,5,6,0\n",
    "xlsx matrix": workbook([[int(word) for word in row.split()] for row in FULL.splitlines()]),
    "gml": "graph [\n"
    + "".join(f'node [ id {v} label "é" ]\n' for v in (2, 1, 3, 4))
    + lines("edge [ source {} target {} weight {} ]")
    + "edge [ source 1 target 2 weight 8 ] ]",
    "graphml": '<graphml><key id="c" for="edge" attr.name="cost" attr.type="double"/><graph edgedefault="undirected">'
    + lines('<edge source="{}" target="{}"><data key="c">{}</data></edge>')
    + "</graph></graphml>",
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_graph(read, layout):
    assert read(LAYOUTS[layout]).edges()[1].tolist() == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize(
    ("kind", "second", "cost"),
    [
        ("EUC_2D", "1.5 2", 3),  # 2.5 rounds up
        ("EUC_3D", "1 2 2", 3),
        ("MAN_2D", "1.2 -2.4", 4),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 -2.5", 3),
        ("MAX_3D", "1 2 7.4", 7),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 0", 4),  # the root of 10, rounded up
        ("GEO", "0.30 0", 56),  # half a degree is 55.7 km
    ],
)
def test_tsplib_distances_follow_its_rounding_rules(read, kind, second, cost):
    origin = " 0" * len(second.split())
    graph = read(f"DIMENSION: 2\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n2 {second}\n1{origin}\n")
    assert edge_costs(graph) == {(0, 1): cost}


@pytest.mark.parametrize(
    "text",
    [
        "x,y\n0,0\n1.5,0\n0,2\n",
        "Y;Name;X;Size\n0;a;0;9\n0;b;1,5;8\n2;c;0;9\n",
        "0,0 0,0\n1,5 0,0\n0,0 2,0\n",
        "a,0,0\nb,1.5,0\nc,0,2\n",
        "id x y\n3 0 2\n1 0 0\n2 1.5 0\n",
        "3\n0 0\n1.5 0\n0 2\n",
        "A note from 1996.\n\n1\n3\n0 0\n1.5 0\n0 2\n",
        "33D32945\nSECTION Graph\nNodes 3\nEND\nSECTION Coordinates\nDDD 1 0 0 0\nDDD 2 0 0 1.5\nDDD 3 0 2 0\nEND\n",
    ],
)
def test_points_give_their_distances(read, text):
    assert read(text).edges()[1].tolist() == [1.5, 2, 2.5]


def test_latitude_and_longitude_give_great_circles(read):
    costs = read("city,Longitude,LAT\npole,0,90\nhere,10,0\nthere,-170,0\n").edges()[1]
    np.testing.assert_allclose(costs, np.array([0.5, 0.5, 1]) * math.pi * 6371.0088, rtol=1e-9)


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


def test_a_code_page_is_guessed_aloud_and_can_be_named(read):
    content = "from,to,cost\nŁódź,b,1\n".encode("cp1250")
    assert "--encoding" in read(content).notes[0]
    assert read(content, encoding="cp1250").labels == ("Łódź", "b")


def test_names_that_differ_only_by_a_slip_are_pointed_out(read):
    assert read("from,to,cost\nOslo,Bern,1\nBern,oslo.,2\n").notes == ('"Oslo" and "oslo." are taken as two vertices',)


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
        (CLEAN.replace("1.5", "1,5"), "line 2: it has 4 cells under 3 headings"),
        (BODY.replace("1.5", "1,5"), "line 1: it has 4 cells"),
        (CLEAN + "Total,,1241.75\n", "line 6: a vertex has no name"),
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
        ("x,y\n" + "1,2\n" * 10_001, "limit for a complete graph"),
        (gzip.compress(bytes(1 << 20)) * 500, "larger than 500 MB"),
        (zip_bomb(), "larger than 100 MB"),
        ('<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "entities"),
        (b"\xd0\xcf\x11\xe0\0\0" + b"\1" * 99, "not text"),
        ("name,lat,lon\na,95,0\nb,0,0\n", "not on Earth"),
        (CLEAN.encode().replace(b"NA,007", b"N\xe9,007"), "line 3: the file is UTF-8, except"),
        (" \n", "empty"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_a_faulty_or_oversized_file_is_refused_with_the_place(read, content, complaint):
    with pytest.raises(InputError, match=complaint):
        read(content)


@given(graphs(5, 12))
def test_a_graph_survives_every_way_of_handing_it_over(read, graph):
    network = as_networkx(graph)
    table, matrix = nx.to_pandas_edgelist(network), nx.to_numpy_array(network, nonedge=np.inf)
    ends, costs = graph.edges()
    for copy in (
        read(table.to_csv()),
        read(table.to_csv(sep=";", decimal=",", index=False)),
        read(pd.DataFrame(matrix).to_csv(sep="\t"), zeros="cost"),
        read("\n".join(nx.generate_edgelist(network, data=["weight"])), format="edges"),
        read("\n".join(nx.generate_gml(network))),
        read("\n".join(nx.generate_graphml(network))),
        load_instance(network),
        load_instance(table),
        load_instance(matrix, zeros="cost"),
        load_instance(pd.DataFrame(matrix), zeros="cost"),
        load_instance(scipy.sparse.coo_array((costs, ends.T), shape=matrix.shape)),
    ):
        assert copy.content_hash == graph.content_hash


@pytest.mark.parametrize("name", [*LAYOUTS, *HABITS])
def test_a_mutated_file_gives_a_graph_or_an_input_error(read, name):
    content, draw = (LAYOUTS | HABITS)[name], random.Random(name)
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
    for _ in range(60):
        data = bytearray(content if isinstance(content, bytes) else content.encode())
        for _ in range(draw.randint(1, 3)):
            at = draw.randrange(len(data) + 1)
            data[at : at + draw.choice([0, 1, 1, 5, 999])] = draw.choice([*junk, data[max(0, at - 9) : at]])
        try:
            graph = read(bytes(data))
        except InputError:
            continue
        assert nx.is_connected(as_networkx(graph)) and all(0 <= cost < math.inf for cost in graph.edges()[1]), data


@needs_shared
def test_the_public_files_come_out_as_the_reference_says():
    for row in reference_rows("files.csv"):
        path, zeros = SHARED / "data" / row["file"], "missing" if "0 means no edge" in row["note"] else None
        if zeros or not row["mst_cost"]:
            with pytest.raises(InputError, match="--zeros" if zeros else row["note"].partition(":")[0]):
                load_instance(path)
        if row["mst_cost"]:
            graph = load_instance(path, zeros=zeros)
            expected = int(row["vertices"]), int(row["edges"]), float(row["mst_cost"])
            assert (graph.n, graph.m, minimum_spanning_tree(graph).cost) == expected, path


@needs_shared
@pytest.mark.parametrize(
    ("file", "options", "size"),
    [
        ("topology-zoo/Abilene.gml", {}, (11, 14)),
        ("topology-zoo/Abilene.graphml", {}, (11, 14)),
        ("topology-zoo/Rnp.gml", {"unplaced": "drop"}, (28, 31)),
        ("topology-zoo/Rnp.graphml", {"cost": "unit"}, (31, 34)),
        ("orlib-estein/estein1.txt@2", {}, (6, 15)),
        ("steinlib/dodecahedron.stp", {}, (20, 190)),
        ("csv/transport-nodes.csv", {}, (12, 66)),
    ],
)
def test_the_other_public_files_load(file, options, size):
    graph = load_instance(SHARED / "data" / file, **options)
    assert (graph.n, graph.m) == size
