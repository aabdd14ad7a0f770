"""A plan from a given tour, with lines, port calls and nights, that can be worked by hand.

It runs east along the equator, at a degree in 2 h, and in 10 h on a line. Hour 0 is 07:00 in Oslo
on 27 March 2027, and the clocks go forward at hour 19. Work hours are 07:00 to 19:00.

    hour   0-2 sail    2-7 Tow, backwards    7-8 sail    8-11 Quay    11-13 sail    13-23 night
    23-35 Transect    35-47 night    47-55 Transect    55-57 sail    57 Quay 2    57-59 sail
    59-71 night    71-72 Core    72-74 sail to the end
"""

import math
from functools import cache

from fleetroute.assembly import build_plan
from fleetroute.job.job import build_job
from fleetroute.job.problem import fleet_problem
from fleetroute.read.area import load_area
from fleetroute.solver.solution import evaluate
from fleetroute.solver.steps import Outcome

NM_PER_DEGREE = 6_378_137 * math.pi / 180 / 1852  # along the equator
CRUISE = {
    "depart": "2027-03-27T07:00",
    "timezone": "Europe/Oslo",
    "work_hours": "07:00-19:00",
    "sites": [
        {"name": "Tow", "line": [[0, 1.5], [0, 1]], "catch": 4, "priority": 1},
        {"name": "Transect", "line": [[0, 3], [0, 3.7], [0, 5]], "catch": 2, "priority": 1},
        {"name": "Core", "lat": 0, "lon": 7, "hours": 1, "catch": 1, "hold": "mine"},
        {"name": "Heavy", "line": [[1, 3], [1, 4]], "catch": 9},
    ],
    "ports": [
        {"name": "Quay", "lat": 0, "lon": 2, "hours": 3},
        {"name": "Quay 2", "lat": 0, "lon": 6},
        {"name": "Spare", "lat": 1, "lon": 6},
    ],
    "vessels": [
        {
            "name": "Terna",
            "start": [0, 0],
            "end": [0, 8],
            "speed_kn": NM_PER_DEGREE / 2,
            "work_speed_kn": NM_PER_DEGREE / 10,
            "capacity": 5,
        }
    ],
    "chart": {"land": "none"},
}


def plan_of_tours(job, tours):
    problem = fleet_problem(job)
    return build_plan(job, problem, Outcome(evaluate(problem, tours), 0.0, None))


@cache
def cruise_plan():
    job = build_job(load_area(CRUISE))
    (tow, transect, core, _), (quay, second_quay, _) = job.site_nodes, job.port_nodes
    return plan_of_tours(job, [[job.points(tow)[-1], quay, transect, second_quay, core]])
