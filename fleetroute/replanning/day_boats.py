"""A day boat at the hour of a replan: when it must be in port, and when its night there ends."""

import numpy as np

from fleetroute.replanning.old_plan import SPARE_H
from fleetroute.solver.calendar import NEVER
from fleetroute.solver.problem import NO_END, Problem
from fleetroute.solver.rules import rules_of
from fleetroute.solver.timetable import timetable


def close_h(problem: Problem, vessel: int, hour: float) -> float:
    """When the outing ends that is open at this hour. If none is, the hour itself."""
    outings = problem.shifts[problem.outings[vessel]]
    opens, closes = outings[np.searchsorted(outings[:, 1], hour - SPARE_H)].tolist()
    return float(closes) if opens <= hour + SPARE_H else hour


def soonest_in_port_h(problem: Problem, vessel: int) -> float:
    """At one of its ports, or at its end. inf if there is no way to any."""
    rules = rules_of(problem._replace(back_by=np.full(len(problem.start), NEVER)))  # at sea
    tours = [[port] for port in problem.ports[problem.may_call[vessel]]]
    tours += [[]] if problem.end[vessel] != NO_END else []
    arrivals_h = (float(timetable(rules, vessel, tour).log["arrived"][1]) for tour in tours)
    return min(arrivals_h, default=np.inf)
