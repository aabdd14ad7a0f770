"""Each leg of a tour as it is sailed through the forecast."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.job.job import Job
from fleetroute.result.plan import Passage
from fleetroute.solver.problem import NO_END, Problem
from fleetroute.solver.sea import trace
from fleetroute.solver.timing import Timetable


def passages(
    job: Job, problem: Problem, vessel: int, timetable: Timetable, ahead_nm: float
) -> Iterator[Passage | None]:
    """The leg to each activity and to the end, or None where it has no length."""
    if problem.sea is None or job.forecast is None:
        return
    for before, now in pairwise(timetable.log):
        origin, goal = int(before["node"]), int(now["node"])
        left_h, arrived_h = float(before["left"]), float(now["arrived"])
        if goal == NO_END or not problem.distance[origin, goal] or arrived_h <= left_h:
            yield None
            continue
        start = [left_h, 0.0, *problem.sea.xy[problem.sea.ways["left_at"][origin]]]
        log = np.vstack(
            [start, trace(problem.sea, int(problem.hull[vessel]), origin, goal, left_h)]
        )
        # The timetable's hours lie between those of two departures, and so differ by a hair.
        hours = np.interp(log[:, 0], log[[0, -1], 0], [left_h, arrived_h])
        leg_nm = np.interp(log[:, 1], log[[0, -1], 1], [0.0, problem.distance[origin, goal]])
        lonlat = job.network.plane.unproject(log[:, 2:] * METRES_PER_NM)
        met = job.forecast.along(lonlat, hours)
        sailed_nm = ahead_nm + before["sailed"] + leg_nm
        yield Passage(hours, sailed_nm, lonlat, met.wave_height_m, met.wind_kn)
