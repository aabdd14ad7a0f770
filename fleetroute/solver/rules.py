"""A problem as the few record arrays that the timing kernels read."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.solver.problem import ANY_VESSEL, COLUMNS, ByNode, ByVessel, Problem
from fleetroute.solver.sea import Sea

Records = NDArray[Any]
Whole, Real = np.int32, np.float64
ELSEWHERE, SITE, PORT, CALL = 0, 1, 2, 3  # the kinds of node


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def _fields(kind: type) -> dict[str, type]:
    return {name: own.dtype for name, own in COLUMNS.items() if isinstance(own, kind)}


VESSEL = record(**_fields(ByVessel), sites_per_day=Whole)
NODE = record(
    **_fields(ByNode),
    level=Whole,
    kind=Whole,
    site=Whole,  # the direction by which `Problem.sites` knows it; otherwise the node itself
)


class Rules(NamedTuple):
    distance: Floats
    sites: Ints
    vessels: Records
    nodes: Records
    serves: Flags  # [vessel, node]
    shifts: Floats
    midnights: Floats
    sea: Sea | None  # numba compiles each kernel apart for None, with no trace of the sea in it


def rules_of(problem: Problem) -> Rules:
    count = len(problem.distance)
    vessels, nodes = np.zeros(len(problem.start), VESSEL), np.zeros(count, NODE)
    for records in vessels, nodes:
        for name in set(records.dtype.names or ()) - {"kind", "site"}:
            records[name] = getattr(problem, name)
    sites, twins = problem.sites, problem.twin[problem.sites]
    nodes["kind"][np.r_[sites, twins]] = SITE
    nodes["kind"][problem.ports], nodes["kind"][problem.calls] = PORT, CALL
    nodes["site"] = np.arange(count)
    nodes["site"][twins] = sites
    only = problem.only_vessel
    serves = (only == ANY_VESSEL) | (only == np.arange(len(vessels))[:, None])
    serves[:, problem.ports] = problem.may_call
    times = problem.shifts, problem.midnights, problem.sea
    return Rules(problem.distance, sites, vessels, nodes, serves, *times)
