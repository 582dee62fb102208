"""One network in every habit of saving, and one graph in every layout."""

import gzip
import io
from itertools import combinations
from pathlib import Path

import openpyxl

CASES = Path(__file__).parents[1] / "instances" / "readers" / "cases"
SAMPLES = {path.name: path.read_bytes() for path in sorted(CASES.iterdir()) if path.name != "expected.csv"}


def saved(save, *content, **options):
    save(file := io.BytesIO(), *content, **options)
    return file.getvalue()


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
    **{name: CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")},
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
    "remarks": "# Roads, as of 2024\n" + CLEAN + "% checked\n",
    "header in a remark": "# " + CLEAN,
    "cells with line breaks": "a,source,b,target,c,cost\n"
    + "".join(f'"x\n# y",{u},"x\ny",{v},"x\ny",{cost}\n' for u, v, cost in ROADS),
    "gzip": gzip.compress(CLEAN.encode()),
    "xlsx": workbook([], [["Read me"]], [["Roads"], [], ["Source", "Target", "Cost"], *ROADS]),
}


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
    "dimacs that counts twice": "p edge 4 12\n" + lines("e {} {} {}"),
    "edge list": "4 6\n" + lines("{} {} {}"),
    "santos": "4 6 3\n" + lines("{}\t{}\t{}"),
    "steinb": "4 6\n" + lines("{} {} {}") + "2\n1 4\n",
    "capmst": "3\n1000 1 2\n3 1 1000 4 5 2 4 1000\n6 3 5 6 1000\n",
    "bare edges": "# a remark\n" + lines("{} {} {}"),
    "blanks after the commas": lines("{}, {}, {}"),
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
