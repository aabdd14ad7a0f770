"""The time outside the work hours, along one vessel's tour."""

import numpy as np

from fleetroute.solver.problem import ANY_TIME, Problem
from fleetroute.solver.timing import Timetable


def tour_nights(problem: Problem, timetable: Timetable) -> tuple[tuple[float, float], ...]:
    """From and to, in hours. Daylight differs by site, so that of the next site to leave counts."""
    activities = timetable.log[1:-1]
    bound = activities[problem.calendar[activities["node"]] != ANY_TIME]
    turns_h = [0.0, *bound["left"][:-1], timetable.finish]
    nights: list[tuple[float, float]] = []
    for number, calendar in enumerate(problem.calendar[bound["node"]]):
        between = np.r_[-np.inf, problem.shifts[calendar].ravel(), np.inf].reshape(-1, 2)
        between = between.clip(turns_h[number], turns_h[number + 1])
        nights += map(tuple, between[between[:, 1] - between[:, 0] > 1e-6].tolist())
    return tuple(nights)
