"""The fleet solver on its own, for any matrix of travel times."""

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fleetroute.common.arrays import Floats
from fleetroute.errors import InputError
from fleetroute.limits import MAX_SITES, MAX_VESSELS, MAX_WEIGHT
from fleetroute.solver.problem import NO_END, make_problem
from fleetroute.solver.solve import solve
from fleetroute.solver.steps import Settings

MAX_NODES = MAX_SITES + 2 * MAX_VESSELS


@dataclass(frozen=True)
class Assignment:
    """What `assign` found. Nodes are row numbers of the matrix, from 0."""

    tours: list[list[int]]
    """Each vessel's sites in order, without its start and end."""
    tmax: float
    """The time of the longest route."""
    lower_bound: float
    """No assignment of as many sites has a lower Tmax."""
    unvisited: list[int]
    """The sites that are in no tour."""
    optimal: bool
    """Whether it is proved that none has more sites, or as many and a lower Tmax."""


def assign(
    cost: ArrayLike,
    starts: Iterable[int],
    ends: Iterable[int | None] | None = None,
    sites_per_vessel: int | None = None,
    time_limit_s: float | None = None,
    seed: int = 0,
    *,
    iterations: int | None = None,
) -> Assignment:
    """Share sites among vessels: the most sites, then the least Tmax, then the least total time.

    Ctrl-C gives the best answer so far.

    Args:
        cost: A square array. `cost[a][b]` is the time from node a to node b, or inf for no way.
            The diagonal is ignored. Every node that is no start or end is a site.
        starts: A node for each vessel.
        ends: A node for each vessel. None, for all or for one, means stop at the last site.
        sites_per_vessel: The most sites for one vessel. If not all fit, the solver chooses.
        time_limit_s: Seconds for the call, not counting the compiling and loading of kernels.
        seed: With no time limit, the same seed gives the same answer.
        iterations: Steps of the search. With neither limit, the effort suits the size.

    Returns:
        The tours, with their Tmax and a lower bound on it.

    Raises:
        InputError: An argument is wrong or past a stated limit.
        NoAnswerError: A vessel cannot reach its end.
    """
    began = time.monotonic()
    _check_options(sites_per_vessel, time_limit_s, seed, iterations)
    matrix = _matrix(cost)
    start, end = _voyages(starts, ends, len(matrix))
    sites = np.setdiff1d(np.arange(len(matrix)), start + end)
    problem = make_problem(matrix, sites=sites, start=start, end=end)
    if time_limit_s is not None:
        time_limit_s = max(float(time_limit_s) - (time.monotonic() - began), 0.0)
    steps, count = (each and int(each) for each in (iterations, sites_per_vessel))
    outcome = solve(problem, Settings("auto", time_limit_s, steps, int(seed), count))
    tours = outcome.solution.tours
    return Assignment(
        tours=[tour.tolist() for tour in tours],
        tmax=float(outcome.solution.tmax),
        lower_bound=float(outcome.lower_bound),
        unvisited=np.setdiff1d(sites, np.concatenate(tours)).tolist(),
        optimal=bool(outcome.optimal),
    )


def _is_whole(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _check_options(sites_per_vessel: Any, time_limit_s: Any, seed: Any, iterations: Any) -> None:
    for name, value in ("sites_per_vessel", sites_per_vessel), ("iterations", iterations):
        if value is not None and not (_is_whole(value) and value >= 1):
            raise InputError(f"{name} is {value!r}. Give a whole number from 1 up, or None.")
    if not (_is_whole(seed) and seed >= 0):
        raise InputError(f"seed is {seed!r}. Give a whole number from 0 up.")
    is_number = isinstance(time_limit_s, Real) and not isinstance(time_limit_s, bool)
    if time_limit_s is not None and not (is_number and 0 < time_limit_s < math.inf):
        raise InputError(f"time_limit_s is {time_limit_s!r}. Give seconds above 0, or None.")


def _matrix(cost: ArrayLike) -> Floats:
    """The times as floats with a zero diagonal. The caller's array is shared, but never changed."""
    if np.ma.is_masked(cost):
        raise InputError("cost has masked cells. Fill them, with inf where there is no way.")
    try:
        given = np.asarray(cost)
        if given.dtype.kind not in "iufO":
            raise TypeError(f"it holds {given.dtype.name}")
        _check_shape(given.shape)
        matrix = given.astype(np.float64, order="C", copy=bool(given.diagonal().any()))
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"cost is not a table of numbers ({error}). Give rows of equal length."
        ) from None
    if matrix.diagonal().any():
        np.fill_diagonal(matrix, 0.0)
    if not matrix.min() >= 0:
        _refuse_cell(matrix, ~(matrix >= 0), "Give a time of 0 or more")
    if matrix.max() > MAX_WEIGHT and (huge := (matrix > MAX_WEIGHT) & (matrix < np.inf)).any():
        _refuse_cell(matrix, huge, f"Give a time of at most {MAX_WEIGHT:g}")
    return matrix


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InputError(
            f"cost has shape {shape}. Give a square matrix, with a row and a column for each node."
        )
    if shape[0] > MAX_NODES:
        raise InputError(f"cost has {shape[0]:,} nodes. The limit is {MAX_NODES:,}; split the job.")


def _refuse_cell(matrix: Floats, is_wrong: np.ndarray, remedy: str) -> None:
    row, column = divmod(int(is_wrong.argmax()), len(matrix))
    value = "NaN" if np.isnan(matrix[row, column]) else f"{matrix[row, column]:g}"
    raise InputError(f"cost[{row}][{column}] is {value}. {remedy}, or inf for no way.")


def _voyages(starts: Any, ends: Any, node_count: int) -> tuple[list[int], list[int]]:
    first = _listed("starts", starts)
    if not 1 <= len(first) <= MAX_VESSELS:
        raise InputError(
            f"starts has {len(first)} nodes. Give one for each of 1 to {MAX_VESSELS} vessels."
        )
    last = [None] * len(first) if ends is None else _listed("ends", ends)
    if len(last) != len(first):
        raise InputError(
            f"ends has {len(last)} entries but starts has {len(first)}. Give one for each vessel, "
            "with None for one that stops at its last site."
        )
    return (
        [_node(f"starts[{vessel}]", node, node_count) for vessel, node in enumerate(first)],
        [
            NO_END if node is None else _node(f"ends[{vessel}]", node, node_count)
            for vessel, node in enumerate(last)
        ],
    )


def _listed(name: str, nodes: Any) -> list[Any]:
    try:
        return list(nodes)
    except TypeError:
        raise InputError(f"{name} is {nodes!r}. Give a list with a node for each vessel.") from None


def _node(place: str, node: Any, node_count: int) -> int:
    if not (_is_whole(node) and 0 <= node < node_count):
        raise InputError(
            f"{place} is {node!r}, which is no node of cost. "
            f"Give a whole number from 0 to {node_count - 1}."
        )
    return int(node)
