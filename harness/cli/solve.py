"""Find the front of one graph, or its best tree within a limit on the diameter or the hops."""

import sys
from pathlib import Path

from harness.cli.arguments import Parser, add_problem, algorithm_params, load_ruled
from harness.runs.status import FAILED
from harness.terminal import say, say_lines
from instances import InputError


def main(arguments: list[str]) -> int:
    """Run `treefront solve`, and return its exit status."""
    options = _parser().parse_args(arguments)
    if options.pdb and options.workers not in (None, 1):
        raise InputError("--pdb debugs a run in this process, so it cannot go with --workers.")

    from harness.cli.front_table import print_answer
    from harness.cli.solve_progress import shown_progress
    from harness.runs.execution import INTERRUPTED
    from harness.runs.run import budget_or_default
    from harness.workflows.solve.choice import Choice
    from harness.workflows.solve.one_run import Solver, variant_of
    from harness.workflows.solve.request import answer

    budget = budget_or_default(options.time_limit, options.max_generations, options.max_evaluations)
    choice = Choice(options.budget, options.within, options.pick)
    files = None
    if options.output or options.plot:
        from harness.cli.solve_files import SolveFiles

        files = SolveFiles(options)
    params, graph = algorithm_params(options), load_ruled(options)
    if files:
        files.check_fit(graph)
    errors: list[BaseException] = []
    variant = variant_of(options.algorithm, params, options.config_dir)
    problem = variant.problem(graph, options.diameter, options.hops)
    with shown_progress(problem) as watcher:
        solver = Solver(variant, options.seed, options.workers, watcher, errors.append)
        found = answer(problem, solver, budget, choice, options.start)
    print_answer(graph, found, every_point=options.all or not sys.stdout.isatty())
    result = found.result
    if files:
        files.write(graph, result)
    if result.outcome.error == INTERRUPTED:
        raise KeyboardInterrupt
    if result.outcome.status in FAILED:
        say_lines(result.outcome.traceback)
        say(f"treefront: the run failed: {result.outcome.error}")
        if options.pdb and errors:
            from harness.cli.debugging import debug

            debug(errors[0])
        return 1
    return 0


def _parser() -> Parser:
    parser = Parser("solve", __doc__)
    parser.add_instance()
    add = parser.add_argument
    add("--algorithm", default="anneal_bounds", metavar="A", help="default: %(default)s")
    add("--time-limit", type=float, metavar="S", help="seconds; 5 if no budget at all is given")
    add("--max-generations", type=int, metavar="N", help="stop after so many generations")
    add("--max-evaluations", type=int, metavar="N", help="stop after so many evaluations")
    add("--seed", type=int, default=0, metavar="K", help="default: 0")
    add("--workers", type=int, metavar="N", help="cores for our annealing or exact; default: 1, and all for many sites")
    add("--all", action="store_true", help="print every point on a terminal too, as files and pipes get them")
    add("--pdb", action="store_true", help="if the algorithm raises an exception, debug it in the failing frame")
    parser.add_algorithm_options()
    add_problem(parser)
    choose = parser.add_argument_group("choosing one tree").add_argument
    choose("--budget", metavar="COST", help="the tree with the fewest hops that costs no more, as in 200 or 35km")
    choose("--within", metavar="PERCENT", help="the same, for a cost so far above the cheapest tree's")
    choose("--pick", choices=["knee"], help="the tree at which more hops stop saving much")
    choose("--start", metavar="TREE", help="improve on these links within their hops, and list the changes")
    add(
        "--output",
        type=Path,
        action="append",
        default=[],
        metavar="F",
        help=".parquet, .csv, .edges.csv, .json, .graphml, .geojson, .sites.csv, .xlsx, .gpkg or .kml",
    )
    add("--plot", type=Path, metavar="F", help="draw the front and some of its trees: .png, .pdf or .svg")
    add("--draw", type=int, nargs="+", default=[], metavar="D", help="the diameters, or hops, of the trees to plot")
    return parser
