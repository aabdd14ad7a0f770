"""The whole pipeline: area -> chart -> network -> tours -> plan."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fleetroute.arrays import Floats
from fleetroute.assemble.job import Job, aground, fleet_problem, lay_on_chart, survey
from fleetroute.assemble.passage import passage_area, require_way
from fleetroute.assemble.plan import assemble_plan
from fleetroute.assemble.remarks import matrix_warnings
from fleetroute.config import Area, ChartSettings, Position, load_area
from fleetroute.config.clock import Clock, in_utc
from fleetroute.fleet.problem import Problem
from fleetroute.fleet.solve import Outcome, solve
from fleetroute.read.plan_file import read_plan
from fleetroute.read.text import refuse_all
from fleetroute.read.times import Moment
from fleetroute.replan.agreement import check_positions, check_same_job, replan_hour, stranded
from fleetroute.replan.sequel import as_sequel, old_tours
from fleetroute.replan.situation import take_stock
from fleetroute.result import Plan


def plan(source: str | PathLike[str] | Mapping[str, Any] | Area) -> Plan:
    """Plan the job in an area file, or in a dict with the same keys.

    Raises InputError on bad input. A site that cannot be reached is listed in `unvisited`.
    """
    area = source if isinstance(source, Area) else load_area(source)
    job = survey(area)
    problem = fleet_problem(job)
    return assemble_plan(job, problem, _solve(job, problem))


def replan(area: Area, old_plan: Path, *, at: Moment, positions: Mapping[str, Position]) -> Plan:
    """Keep what an earlier plan.json has done by `at`, and plan the rest of the edited area."""
    old = read_plan(old_plan)
    check_same_job(area, old, path=old_plan)
    check_positions(area, positions)
    clock = Clock(in_utc(old.depart)) if old.depart else area.clock
    now = take_stock(area, old, clock, replan_hour(at, clock, old), positions)
    fleet = [now.standing(vessel) for vessel in area.vessels]
    job = lay_on_chart(now.rest_of_area(fleet), [standing.spent for standing in fleet])
    refuse_all(list(stranded(job, now)) or list(aground(job)))
    problem = fleet_problem(job)
    busy_until_h = max((s.in_hand.leave_h for s in fleet if s.in_hand), default=0.0)
    outcome = _solve(job, problem, old_tours(now, job), busy_until_h)
    return as_sequel(assemble_plan(job, problem, outcome), now, fleet, job, outcome)


def _solve(
    job: Job,
    problem: Problem,
    given_tours: Sequence[Sequence[int]] | None = None,
    busy_until_h: float = 0.0,
) -> Outcome:
    area = job.area
    return solve(
        problem,
        method=area.solver.method,
        sites_per_vessel=area.sites_per_vessel,
        time_limit_s=area.solver.time_limit_s,
        iterations=area.solver.iterations,
        seed=area.solver.seed,
        given_tours=given_tours,
        busy_until=busy_until_h,
    )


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
