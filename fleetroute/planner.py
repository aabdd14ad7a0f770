"""The whole pipeline: area -> chart -> network -> tours -> plan."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fleetroute.chart.checked import checked_line
from fleetroute.common.arrays import Floats
from fleetroute.common.messages import refuse_all
from fleetroute.errors import InputError, NoAnswerError
from fleetroute.evaluation.order import read_order
from fleetroute.evaluation.order_table import OrderSource
from fleetroute.evaluation.timed_order import compared_with, order_as_plan, time_order
from fleetroute.job.job import Job, build_job, place_on_chart, unusable_harbours
from fleetroute.job.problem import fleet_problem, prepare_solver
from fleetroute.public_plan import Plan
from fleetroute.read.area import (
    Area,
    ChartSettings,
    Position,
    Site,
    SolverSettings,
    Vessel,
    load_area,
)
from fleetroute.read.area.clock import in_utc
from fleetroute.read.area.load import with_forecast
from fleetroute.read.values.positions import parse_position
from fleetroute.read.values.times import parse_moment
from fleetroute.replanning.fleet import resumed_job, vessel_state, with_begun_legs
from fleetroute.replanning.merge import merge_with_past, old_tours
from fleetroute.replanning.old_plan import parse_plan, read_plan
from fleetroute.replanning.positions import stranded
from fleetroute.replanning.reports import by_vessel, done_sites, parsed
from fleetroute.replanning.state import ReplanState
from fleetroute.replanning.validate import check_same_job, hold_hours, replan_hour
from fleetroute.result.build import build_plan
from fleetroute.result.warnings import matrix_warnings
from fleetroute.solver.forecast_solve import solve_in_forecast
from fleetroute.solver.problem import Problem
from fleetroute.solver.solve import Outcome
from fleetroute.write.plan_json import plan_json


def plan(
    source: str | PathLike[str] | Mapping[str, Any] | Area, *, order: OrderSource = None
) -> Plan:
    """Plan the job, starting from the user's own order if there is one."""
    area = source if isinstance(source, Area) else load_area(source)
    given = None if order is None else read_order(order, area)
    prepare_solver(area)
    job = build_job(area)
    problem = fleet_problem(job)
    timed = time_order(job, problem, given) if given else None
    found = build_plan(job, problem, _solve(job, problem, timed.tours if timed else None))
    return Plan(**vars(compared_with(found, timed) if timed else found))


def evaluate(area: Area, order: OrderSource) -> Plan:
    """The user's own order as a plan, with the limits that it breaks."""
    given = read_order(order, area)
    job = build_job(area)
    problem = fleet_problem(job)
    return Plan(**vars(order_as_plan(job, problem, time_order(job, problem, given))))


def replan(
    area: str | PathLike[str] | Mapping[str, Any] | Area,
    plan: Plan | str | PathLike[str],
    *,
    at: float | str | datetime,
    positions: Mapping[str, tuple[float, float] | str] | None = None,
    done: Iterable[str] | str | PathLike[str] | None = None,
    hold: Mapping[str, float | str | datetime] | None = None,
) -> Plan:
    """Keep what is done by some hour, and plan the rest."""
    area = area if isinstance(area, Area) else load_area(area)
    if isinstance(plan, Plan):
        source = "The old plan"
        old = parse_plan(plan_json(plan), source)
    else:
        source, old = str(plan), read_plan(Path(plan))
    check_same_job(area, old, source=source)
    clock = replace(area.clock, start=in_utc(old.depart)) if old.depart else area.clock
    at_h = replan_hour(parsed("The hour of the replan", at, parse_moment), clock, old)
    now = ReplanState(
        area,
        old,
        clock,
        at_h,
        positions=by_vessel(area, "position", positions, parse_position),
        said_done=None if done is None else done_sites(done, area, old),
        held_until_h=hold_hours(by_vessel(area, "hold", hold, parse_moment), clock, old, at_h),
    )
    job = place_on_chart(now.rest_of_area())
    refuse_all(list(stranded(job, now)) or list(unusable_harbours(job)))
    job = with_begun_legs(now, job)
    fleet = [vessel_state(now, job, number) for number in range(len(area.vessels))]
    job = resumed_job(now, job, fleet)
    problem = fleet_problem(job)
    in_hand = {number: s.in_hand.activity for number, s in enumerate(fleet) if s.in_hand}
    busy_until_h = max((activity.leave_h for activity in in_hand.values()), default=0.0)
    outcome = _solve(job, problem, old_tours(now, job), busy_until_h)
    rest = build_plan(job, problem, outcome, in_hand)
    return Plan(**vars(merge_with_past(rest, now, fleet, outcome)))


def _solve(
    job: Job,
    problem: Problem,
    given_tours: Sequence[Sequence[int]] | None = None,
    busy_until_h: float = 0.0,
) -> Outcome:
    area = job.area
    return solve_in_forecast(
        problem,
        method=area.solver.method,
        sites_per_vessel=area.sites_per_vessel,
        time_limit_s=area.solver.time_limit_s,
        iterations=area.solver.iterations,
        seed=area.solver.seed,
        given_tours=given_tours,
        busy_until=busy_until_h,
    )


def plan_passage(
    origin: Position,
    destination: Position,
    chart: ChartSettings,
    *,
    forecast: Sequence[str | PathLike[str]] = (),
    depart: datetime | None = None,
    speed_kn: float | None = None,
) -> Plan:
    """The shortest way between two positions, as a plan of one vessel and one site."""
    if forecast and depart is None:
        raise InputError(
            "A forecast needs the date and time of departure. Give it as in "
            "--depart 2027-05-21T06:00, or as `depart` from Python."
        )
    area = passage_area(origin, destination, chart)
    vessel = area.vessels[0].model_copy(update={"speed_kn": speed_kn} if speed_kn else {})
    area = area.model_copy(update={"vessels": (vessel,), "depart": depart})
    passage = plan(with_forecast(area, forecast))
    require_way(passage)
    places = [passage.vessels[0].lonlat, np.array([[origin.lon, origin.lat]])]
    return replace(passage, checked=checked_line(passage._chart, chart, places, is_job=False))


def distance_matrix(area: Area) -> tuple[list[str], Floats, tuple[str, ...]]:
    """Names, sea distances in nm with inf for no way, and warnings. Starts come before sites."""
    job = build_job(area.model_copy(update={"forecast": ()}))
    nodes = [*job.start_nodes, *job.site_nodes]
    return job.labels(), job.distance_nm[np.ix_(nodes, nodes)], matrix_warnings(job)


def passage_area(origin: Position, destination: Position, chart: ChartSettings) -> Area:
    return Area.model_construct(
        name="Passage",
        vessels=(Vessel.model_construct(name="Vessel", start=origin),),
        sites=(Site(name="Destination", lat=destination.lat, lon=destination.lon),),
        chart=chart,
        solver=SolverSettings(method="greedy"),
    )


def require_way(passage: Plan) -> None:
    if passage.unvisited:
        origin, destination = passage.vessels[0].start, passage.unvisited[0]
        raise NoAnswerError(
            f"There is no way by sea from {origin.given_lat}, {origin.given_lon} to "
            f"{destination.given_lat}, {destination.given_lon}: the destination "
            f"{destination.reason}. Check both positions; latitude comes first."
        )
