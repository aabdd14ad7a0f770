"""The whole pipeline: area -> chart -> network -> tours -> plan."""

from collections.abc import Mapping
from os import PathLike
from typing import Any

import numpy as np

from fleetroute.arrays import Floats
from fleetroute.assemble.job import fleet_problem, survey
from fleetroute.assemble.passage import passage_area, require_way
from fleetroute.assemble.plan import assemble_plan
from fleetroute.assemble.remarks import matrix_warnings
from fleetroute.config import Area, ChartSettings, Position, load_area
from fleetroute.fleet.solve import solve
from fleetroute.result import Plan


def plan(source: str | PathLike[str] | Mapping[str, Any] | Area) -> Plan:
    """Plan the job in an area file, or in a dict with the same keys.

    Raises InputError on bad input. A site that cannot be reached is listed in `unvisited`.
    """
    area = source if isinstance(source, Area) else load_area(source)
    job = survey(area)
    problem = fleet_problem(job)
    outcome = solve(
        problem,
        method=area.solver.method,
        sites_per_vessel=area.sites_per_vessel,
        time_limit_s=area.solver.time_limit_s,
        iterations=area.solver.iterations,
        seed=area.solver.seed,
    )
    return assemble_plan(job, problem, outcome)


def plan_passage(origin: Position, destination: Position, chart: ChartSettings) -> Plan:
    """The shortest way between two positions, as a plan of one vessel and one site."""
    passage = plan(passage_area(origin, destination, chart))
    require_way(passage)
    return passage


def distance_matrix(area: Area) -> tuple[list[str], Floats, tuple[str, ...]]:
    """Names, sea distances in nm with inf for no way, and warnings. Starts come before sites."""
    job = survey(area)
    nodes = [*job.start_nodes, *job.site_nodes]
    return job.labels(), job.distance_nm[np.ix_(nodes, nodes)], matrix_warnings(job)
