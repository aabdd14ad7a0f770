"""The paths command: shortest paths in a weight matrix."""

import json
from pathlib import Path
from typing import Annotated

import typer

from fleetroute.common.console import showing_progress


def paths(
    matrix_file: Annotated[
        Path,
        typer.Argument(
            metavar="MATRIX.csv",
            help="Weights from row to column, with labels in the first row and column. "
            "An empty cell is no arc.",
        ),
    ],
    source: Annotated[
        str | None, typer.Option(metavar="LABEL", help="Where to start. Default: the first label.")
    ] = None,
    trace: Annotated[
        bool, typer.Option("--trace", help="Show each step: improvements and potentials.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """Run Bellman-Ford on any weight matrix.

    Weights may be negative. A negative cycle that the source can reach is named.
    """
    from fleetroute.cli.summary import format_routes, format_steps
    from fleetroute.network.labelled_paths import PathProblem

    problem = PathProblem.read(matrix_file, source=source)
    steps = {"steps": problem.trace()} if trace else {}
    if steps and not as_json:  # first, since they show how a negative cycle arises
        print(format_steps(steps["steps"]), end="\n\n", flush=True)
    with showing_progress():
        answer = problem.solve()
    print(json.dumps(answer | steps) if as_json else format_routes(answer))
