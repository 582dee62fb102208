"""Write generated graphs to files. Read back, each file gives the same graph as its name."""

from pathlib import Path

from harness.cli.arguments import Parser
from harness.terminal import say
from instances import Graph, InputError
from instances.generators import FORMS, generate


def main(arguments: list[str]) -> int:
    """Run `treefront generate`, and return its exit status."""
    parser = Parser("generate", __doc__)
    parser.add_argument("names", nargs="+", metavar="NAME", help=f"like {FORMS}")
    parser.add_argument("--output", type=Path, default=Path(), metavar="FOLDER", help="default: here")
    parser.add_argument(
        "--format", choices=["txt", "csv"], default="txt", help="txt opens with counts; csv with a header"
    )
    options = parser.parse_args(arguments)

    from harness.files import replacing

    for graph in [generate(name) for name in options.names]:
        path = options.output / f"{graph.name}.{options.format}"
        with replacing(path.resolve()) as draft:
            _write(graph, draft, csv=options.format == "csv")
            if path.exists() and path.read_bytes() != draft.read_bytes():
                raise InputError(f"{path} exists, and is not this graph. Delete it, or choose another --output.")
        say(str(path), result=True)
    return 0


def _write(graph: Graph, path: Path, *, csv: bool) -> None:
    import pandas as pd

    if graph.coordinates is not None:
        table, counts = pd.DataFrame(graph.coordinates, columns=["x", "y"]), f"1\n{graph.n}\n"
    else:
        ends, costs = graph.edges()
        table = pd.DataFrame({"source": ends[:, 0], "target": ends[:, 1], "cost": costs.astype(int)})
        counts = f"{graph.n} {graph.m}\n"
    with path.open("w", newline="", encoding="utf-8") as file:
        file.write("" if csv else counts)
        table.to_csv(file, sep="," if csv else " ", header=csv, index=False, lineterminator="\n")
