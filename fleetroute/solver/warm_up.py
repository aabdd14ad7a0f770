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
from fleetroute.solver.search.run import kernel_of, warm_up_engine

_helpers: list[subprocess.Popen[bytes]] = []


def begin_compiling(*, is_plain: bool) -> None:
    """Have the search compiled meanwhile, if it has to be and there is a core to spare."""
    if _helpers or not can_compile_apart(kernel_of(is_plain)):
        return
    # It is given this process's path, so that it finds the same copy of the package.
    code = (
        f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as w; w.compile_all({is_plain})"
    )
    quiet = subprocess.DEVNULL
    with suppress(OSError):
        command = [sys.executable, "-c", code, *sys.path]
        _helpers.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
        atexit.register(_helpers[0].kill)


def compile_all(is_plain: bool) -> None:
    warm_up_greedy(False)
    warm_up_bound()
    warm_up_engine(is_plain)
    warm_up_cover()


def wait_for_compiling() -> None:
    if _helpers and _helpers[0].poll() is None:
        with progress.stage("Compiling the fleet search (first run only)"):
            _helpers[0].wait()


def _toy(has_sea: bool = False) -> Problem:
    sea = calm_sea(3) if has_sea else None
    return make_problem(np.ones((3, 3)), sites=[1, 2], start=[0, 0], sea=sea)


@cache
def warm_up_greedy(has_sea: bool) -> None:
    greedy(_toy(has_sea))


@cache
def warm_up_exact(has_sea: bool) -> None:
    with announce_compiling(exact._fill_tours, "the exact method"):
        exact.exact(_toy(has_sea))


@cache
def warm_up_bound() -> None:
    with announce_compiling(spanning_forest._prim, "the lower bound"):
        LowerBound(_toy()).tighten(2)


@cache
def warm_up_cover() -> None:
    with announce_compiling(settle_labels, "the proof"):
        cover_bound(_toy(), 2, 0.0, 1.0)
