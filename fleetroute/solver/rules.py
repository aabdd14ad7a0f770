"""A problem as the few record arrays that the timing kernels read."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.solver.problem import (
    ANY_TIME,
    ANY_VESSEL,
    COLUMNS,
    NO_END,
    ByNode,
    ByVessel,
    Problem,
)
from fleetroute.solver.sea import Sea

Records = NDArray[Any]
Whole, Real = np.int32, np.float64
ELSEWHERE, SITE, PORT, CALL = 0, 1, 2, 3  # the kinds of node


def record(**fields: type) -> np.dtype[Any]:
    return np.dtype(list(fields.items()), align=True)


def _fields(kind: type) -> dict[str, type]:
    return {name: own.dtype for name, own in COLUMNS.items() if isinstance(own, kind)}


VESSEL = record(
    **_fields(ByVessel),
    sites_per_day=Whole,
    lingers=Whole,  # its hours at sea cost money, so it would rather wait in port
    usual_day=Real,  # the length of most of a day boat's outings, and of the longest
    longest_day=Real,
)
NODE = record(
    **_fields(ByNode),
    level=Whole,
    kind=Whole,
    site=Whole,  # the direction by which `Problem.sites` knows it; otherwise the node itself
    first_break=Whole,  # its rows of `breaks`
    end_break=Whole,
    prize=Real,  # its value, if that is finite
)


class Rules(NamedTuple):
    distances: Floats  # [draught class, from, to]
    sites: Ints
    vessels: Records
    nodes: Records
    # By vessel and node:
    serves: Flags
    calendar: Ints
    home: Ints  # where it goes to finish, if its last activity is there; or NO_END
    breaks: Floats
    shifts: Floats
    midnights: Floats
    sea: Sea | None  # numba compiles each kernel apart for None, with no trace of the sea in it

    def distance_of(self, vessel: int) -> Floats:
        return self.distances[self.vessels["draught_class"][vessel]]


def rules_of(problem: Problem) -> Rules:
    vessels, nodes = _vessels(problem), _nodes(problem)
    only = problem.only_vessel
    serves = (
        (only == ANY_VESSEL) | (only == np.arange(len(vessels))[:, None])
    ) & problem.is_equipped
    serves[:, problem.ports] = problem.may_call
    distances = problem.distance[None] if problem.by_draught is None else problem.by_draught
    home = np.repeat(problem.end[:, None], len(nodes), axis=1)
    # A day boat with no end finishes in its nearest port.
    for vessel in np.flatnonzero((problem.outings != ANY_TIME) & (problem.end == NO_END)):
        if len(ports := problem.ports[problem.may_call[vessel]]):
            nearest = ports[distances[problem.draught_class[vessel]][:, ports].argmin(axis=1)]
            is_at_sea = nodes["kind"] == SITE
            is_at_sea[problem.start[vessel]] = np.isfinite(problem.back_by[vessel])
            home[vessel] = np.where(is_at_sea, nearest, NO_END)
    times = problem.breaks, problem.shifts, problem.midnights, problem.sea
    return Rules(distances, problem.sites, vessels, nodes, serves, problem.calendar, home, *times)


def _vessels(problem: Problem) -> Records:
    vessels = np.zeros(len(problem.start), VESSEL)
    for name in (*_fields(ByVessel), "sites_per_day"):
        vessels[name] = getattr(problem, name)
    vessels["lingers"] = (problem.cost_per_time > 0) & (problem.sea is None)
    vessels["longest_day"] = np.inf
    for vessel in np.flatnonzero(problem.outings != ANY_TIME):
        outings = problem.shifts[problem.outings[vessel]]
        if len(hours := np.diff(outings[np.isfinite(outings[:, 1])])):
            vessels[["usual_day", "longest_day"]][vessel] = np.median(hours), hours.max()
    # One that a replan finds at sea too late has until it can reach a port.
    present = np.nan_to_num(problem.trip_duration + problem.back_by - problem.depart, posinf=0.0)
    vessels["longest_day"] = np.maximum(vessels["longest_day"], present)
    return vessels


def _nodes(problem: Problem) -> Records:
    nodes, numbers = np.zeros(len(problem.distance), NODE), np.arange(len(problem.distance))
    for name in (*_fields(ByNode), "level"):
        nodes[name] = getattr(problem, name)
    sites, twins = problem.sites, problem.twin[problem.sites]
    nodes["kind"][np.r_[sites, twins]] = SITE
    nodes["kind"][problem.ports], nodes["kind"][problem.calls] = PORT, CALL
    nodes["site"] = numbers
    nodes["site"][twins] = sites
    nodes["first_break"] = np.searchsorted(problem.breaks[:, 0], nodes["site"], "left")
    nodes["end_break"] = np.searchsorted(problem.breaks[:, 0], nodes["site"], "right")
    nodes["prize"] = np.where(np.isfinite(problem.value), problem.value, 0.0)
    return nodes
