"""Compiling or loading the solver's kernels, so that this eats no time limit.

On a first run the search is compiled by a second process, while this one works on the chart.
"""

import atexit
import subprocess
import sys
from contextlib import suppress
from functools import cache

import numpy as np

from fleetroute.common import progress
from fleetroute.common.compiled import announce_compiling, can_compile_apart
from fleetroute.solver import exact
from fleetroute.solver.bound import spanning_forest
from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.bound.ng_routes import settle_labels
from fleetroute.solver.bound.route_cover import cover_bound
from fleetroute.solver.greedy import greedy
from fleetroute.solver.problem import Problem, make_problem
from fleetroute.solver.sea import calm_sea
from fleetroute.solver.search.run import engine_type, is_plain, without_allowances
from fleetroute.solver.solution import evaluate

_helpers: list[subprocess.Popen[bytes]] = []


def begin_compiling(*, plainly: bool) -> None:
    """Have the search compiled meanwhile, if it has to be and there is a core to spare."""
    if _helpers or not can_compile_apart(engine_type(plainly).anneal):
        return
    # It is given this process's path, so that it finds the same copy of the package.
    code = (
        f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as w; w.compile_all({plainly})"
    )
    quiet = subprocess.DEVNULL
    with suppress(OSError):
        command = [sys.executable, "-c", code, *sys.path]
        _helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        atexit.register(_helpers[0].kill)


def compile_all(plainly: bool) -> None:
    greedy_rule(False)
    lower_bound()
    _engine(plainly, False)
    route_cover()


def search(problem: Problem) -> None:
    lower_bound()
    if _helpers and _helpers[0].poll() is None:
        with progress.stage("Compiling the fleet search (first run only)"):
            _helpers[0].wait()
    for plainly in {is_plain(problem), is_plain(without_allowances(problem))}:
        _engine(plainly, problem.sea is not None)


@cache
def _engine(plainly: bool, has_sea: bool) -> None:
    kind, toy = engine_type(plainly), _toy(has_sea)
    engine = kind(toy, evaluate(toy, [[1], [2]]))
    with (
        progress.stage("Preparing the search in a forecast")
        if has_sea
        else announce_compiling(kind.anneal, "the fleet search")
    ):
        kind.anneal(engine.new_chain(np.ones(1, np.uint64)), 0)


def _toy(has_sea: bool = False) -> Problem:
    sea = calm_sea(3) if has_sea else None
    return make_problem(np.ones((3, 3)), sites=[1, 2], start=[0, 0], sea=sea)


@cache
def greedy_rule(has_sea: bool) -> None:
    greedy(_toy(has_sea))


@cache
def exact_method(has_sea: bool) -> None:
    with announce_compiling(exact._fill_tours, "the exact method"):
        exact.exact(_toy(has_sea))


@cache
def lower_bound() -> None:
    with announce_compiling(spanning_forest._prim, "the lower bound"):
        LowerBound(_toy()).tighten(2)


@cache
def route_cover() -> None:
    with announce_compiling(settle_labels, "the proof"):
        cover_bound(_toy(), 2, 0.0, 1.0)
