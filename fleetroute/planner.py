"""The public calls, each of which names the stages of the pipeline.

They write no files, and print nothing unless `progress` is set.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fleetroute.assembly import build_plan
from fleetroute.chart.chart import open_chart
from fleetroute.chart.checked import checked_line
from fleetroute.checking.findings import check_routes
from fleetroute.common.console import showing_progress
from fleetroute.common.messages import parsed
from fleetroute.errors import InputError, NoAnswerError
from fleetroute.evaluation.order import read_order
from fleetroute.evaluation.order_table import OrderSource
from fleetroute.evaluation.timed_order import compared_with, order_as_plan, time_order
from fleetroute.explain.duties import refuse_missed_duties
from fleetroute.job.job import Job, build_job
from fleetroute.job.problem import fleet_problem, prepare_solver, solver_settings
from fleetroute.public_plan import Plan
from fleetroute.read.area import Area, load_area
from fleetroute.read.area.load import chart_with, passage_area
from fleetroute.read.area.schema import parse_speed_kn
from fleetroute.read.route_file import read_routes
from fleetroute.read.values.positions import parse_position
from fleetroute.read.values.times import parse_date_and_time
from fleetroute.replanning.arguments import state_at
from fleetroute.replanning.fleet import resume
from fleetroute.replanning.merge import merge_with_past, old_tours
from fleetroute.replanning.old_plan import OldPlan, parse_plan, read_plan
from fleetroute.result.warnings import matrix_warnings
from fleetroute.solver.problem import Problem
from fleetroute.solver.solve import solve
from fleetroute.write.plan_json import plan_json

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from pandas import DataFrame

AreaSource = str | PathLike[str] | Mapping[str, Any] | Area
ChartSource = str | PathLike[str] | Mapping[str, Any] | None


def plan(source: AreaSource, *, order: OrderSource = None, progress: bool = False) -> Plan:
    """Plan the job in an area file, or in a dict with the same keys.

    It writes no output; `Plan.write` does that.

    Args:
        source: The path of an area file, or a dict. In a dict, paths start from the current
            folder, and `sites` may also be a GeoDataFrame.
        order: An order to start from, as `evaluate` takes it. The plan is never worse than one
            that keeps the limits, and `given_order` has the figures to compare.
        progress: Show the slow stages on standard error.

    Returns:
        The best plan found for the job's `objective`. A site that cannot be reached, or does not
        pay, is no error: it is listed in `unvisited`.

    Raises:
        InputError: The area file, or a file that it names, is wrong or past a stated limit.
        NoAnswerError: The input is sound, but a vessel cannot reach its end.
    """
    area = _area(source)
    given = None if order is None else read_order(order, area)
    with showing_progress(progress):
        prepare_solver(area)
        job = build_job(area)
        problem = _problem(job)
        timed = time_order(job, problem, given) if given else None
        outcome = solve(problem, solver_settings(area), given=timed.solution.tours if timed else ())
        found = build_plan(job, problem, outcome)
    return compared_with(found, timed) if timed else found


def replan(
    area: AreaSource,
    plan: Plan | str | PathLike[str],
    *,
    at: float | str | datetime,
    positions: Mapping[str, tuple[float, float] | str] | None = None,
    done: Iterable[str] | str | PathLike[str] | None = None,
    hold: Mapping[str, float | str | datetime] | None = None,
    progress: bool = False,
) -> Plan:
    """Keep what is done by some hour, and plan the rest.

    It writes no output; `Plan.write` does that.

    Args:
        area: The path of an area file, or a dict, as for `plan`. It may have gained or lost
            sites, vessels and closed areas since the old plan. Leave done sites in it.
        plan: The plan being sailed, or the path of its plan.json or folder. It may be a replan.
        at: Hours from the first plan's start, or a date and time if that plan has a `depart`.
        positions: Where vessels really are, as latitude and longitude by name. The others are
            where the old plan has them.
        done: The names of all the sites that are done, or the path of a file that lists them.
            Every other site is planned again. Without it, the old plan says what is done.
        hold: By name, until when a vessel stays where it is, on the same clock as `at`.
        progress: Show the slow stages on standard error.

    Returns:
        The plan for what is left, with the past in `done` and `done_calls`. Its hours still count
        from the first plan's start, and its `cost`, `value` and `profit` are of the whole voyage.
        Its `warnings` name what had to be guessed.

    Raises:
        InputError: An argument is wrong, the old plan is damaged or of another job, or a vessel
            cannot go on from where it is.
    """
    now = state_at(_area(area), *_old_plan(plan), at, positions, done, hold)
    with showing_progress(progress):
        prepare_solver(now.area)
        job, problem, fleet = resume(now)
        refuse_missed_duties(job, problem)
        in_hand = {number: own.in_hand.activity for number, own in enumerate(fleet) if own.in_hand}
        busy_h = max((activity.leave_h for activity in in_hand.values()), default=0.0)
        settings, tours = solver_settings(job.area), old_tours(now, job)
        outcome = solve(problem, settings, given=tours, busy_until=busy_h)
        rest = build_plan(job, problem, outcome, in_hand)
        return merge_with_past(rest, now, fleet, problem, outcome)


def evaluate(area: AreaSource, order: OrderSource, *, progress: bool = False) -> Plan:
    """Time a given order of sites, choosing only the directions of lines.

    Args:
        area: The job, as `plan` takes it.
        order: A table with the columns `vessel` and `site`, where a site may be a port: the path
            of a CSV file or a workbook, a DataFrame such as `Plan.schedule`, or a dict of lists.
            A day boat needs a row for the port of each night.
        progress: Show the slow stages on standard error.

    Returns:
        The order as a plan, with its times and money. A broken limit is no error: it is listed in
        `broken`.

    Raises:
        InputError: The area is wrong, or the order has an unknown name or a site twice.
    """
    given = read_order(order, area := _area(area))
    with showing_progress(progress):
        job = build_job(area)
        problem = _problem(job)
        return order_as_plan(job, problem, time_order(job, problem, given))


def route(
    origin: Any,
    destination: Any,
    *,
    chart: ChartSource = None,
    clearance_m: float | None = None,
    min_clearance_m: float | None = None,
    max_snap_m: float | None = None,
    forecast: str | PathLike[str] | Sequence[str | PathLike[str]] = (),
    depart: str | datetime | None = None,
    speed_kn: float | None = None,
    progress: bool = False,
) -> Plan:
    """Find the shortest passage between two positions.

    Args:
        origin: Latitude and longitude, as a pair or as text.
        destination: The same.
        chart: An area file whose `chart` to use, or a dict of the keys under `chart`.
        clearance_m: Metres to keep clear, whatever the chart says.
        min_clearance_m: Metres to keep clear in a narrows that is a short cut.
        max_snap_m: How far to move a position that is on land.
        forecast: One or more GRIB or NetCDF files to time the passage through. It needs `depart`.
        depart: The date and time; UTC if it has no offset.
        speed_kn: Through the water. The default is 10.
        progress: Show the slow stages on standard error.

    Returns:
        A plan of one vessel and one site. See its `total_distance_nm` and `routes`.

    Raises:
        InputError: A position or the chart is wrong.
        NoAnswerError: There is no way by sea.
    """
    ends = (
        parsed("origin", origin, parse_position),
        parsed("destination", destination, parse_position),
    )
    settings = chart_with(
        chart, clearance_m=clearance_m, min_clearance_m=min_clearance_m, max_snap_m=max_snap_m
    )
    files = [forecast] if isinstance(forecast, str | PathLike) else forecast
    date = None if depart is None else parsed("depart", depart, parse_date_and_time)
    speed = None if speed_kn is None else parsed("speed_kn", speed_kn, parse_speed_kn)
    return plan_passage(passage_area(*ends, settings, files, date, speed), progress=progress)


def distances(area: AreaSource, *, progress: bool = False) -> "DataFrame":
    """Find the sea distances between all starts and sites.

    Args:
        area: The job, as `plan` takes it.
        progress: Show the slow stages on standard error.

    Returns:
        Nautical miles, with inf where there is no way. Rows and columns are named for the vessels
        and then the sites. A cell is from its row to its column; with traffic lanes, the way back
        may differ. `attrs["warnings"]` has the warnings.

    Raises:
        InputError: The area file, or a file that it names, is wrong or past a stated limit.
    """
    from pandas import DataFrame

    with showing_progress(progress):
        job = build_job(_area(area).model_copy(update={"forecast": ()}))
        warnings = matrix_warnings(job)
    nodes, names = [*job.start_nodes, *job.site_nodes], job.labels()
    frame = DataFrame(job.distance_nm[np.ix_(nodes, nodes)], index=names, columns=names, copy=False)
    frame.attrs["warnings"] = warnings
    return frame


def check(
    route_file: str | PathLike[str],
    *,
    chart: ChartSource = None,
    clearance_m: float | None = None,
    progress: bool = False,
) -> "GeoDataFrame":
    """Find where a route crosses land or another obstacle, is too near, or breaks rule 10.

    Args:
        route_file: A GPX, RTZ or GeoJSON file.
        chart: An area file whose `chart` to use, or a dict of the keys under `chart`.
        clearance_m: Metres to keep clear, whatever the chart says.
        progress: Show the slow stages on standard error.

    Returns:
        A point in EPSG:4326 for each finding. The route passes if no row `is_violation`; the
        others are notes. `attrs["warnings"]` has the warnings, and `attrs["checked"]` says what
        the route was checked against.

    Raises:
        InputError: The file or the chart is wrong.
    """
    from fleetroute.write.tables import findings_frame

    if not isinstance(route_file, str | PathLike):
        raise InputError("route_file is not a path. Give that of a GPX, RTZ or GeoJSON file.")
    settings = chart_with(chart, clearance_m=clearance_m)
    routes, warnings = read_routes(Path(route_file))
    with showing_progress(progress):
        opened = open_chart(settings)
        verdict = check_routes(routes, opened, place=str(route_file), warnings=warnings)
    frame = findings_frame(verdict)
    frame.attrs["checked"] = checked_line(opened, settings, verdict.tracks, is_job=False)
    return frame


def plan_passage(area: Area, *, progress: bool = False) -> Plan:
    """The plan of a `passage_area`. Refuses one with no way."""
    passage = plan(area, progress=progress)
    origin = passage.vessels[0].start
    for destination in passage.unvisited:
        raise NoAnswerError(
            f"There is no way by sea from {origin.given_lat}, {origin.given_lon} to "
            f"{destination.given_lat}, {destination.given_lon}: the destination "
            f"{destination.reason}. Check both positions; latitude comes first."
        )
    places = [passage.vessels[0].lonlat, np.array([[origin.given_lon, origin.given_lat]])]
    return replace(passage, checked=checked_line(passage._chart, area.chart, places, is_job=False))


def _area(source: AreaSource) -> Area:
    return source if isinstance(source, Area) else load_area(source)


def _old_plan(plan: Plan | str | PathLike[str]) -> tuple[OldPlan, str]:
    """With what a message calls it."""
    if isinstance(plan, Plan):
        return parse_plan(plan_json(plan), "The old plan"), "The old plan"
    return read_plan(Path(plan)), str(plan)


def _problem(job: Job) -> Problem:
    problem = fleet_problem(job)
    refuse_missed_duties(job, problem)
    return problem
