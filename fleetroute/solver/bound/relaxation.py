"""What the bounds make of the rules that they do not model."""

import numpy as np

from fleetroute.solver.problem import ANY_TIME, Problem


def relaxed(problem: Problem) -> Problem:
    """A problem of points, in which no plan takes longer or sails farther between sites."""
    distance, twin, harbours = problem.distance, problem.twin, np.r_[problem.ports, problem.calls]
    if "line" in problem.rules:
        distance = np.minimum(distance, distance[twin])
        np.minimum(distance, distance[:, twin], out=distance)
    if len(harbours):  # a leg is the cheapest route, which a way through ports may undercut
        by_port = distance[:, harbours].min(axis=1)[:, None] + distance[harbours].min(axis=0)
        distance = np.minimum(distance, by_port, out=by_port)
    capacity = np.where(
        problem.may_call.any(axis=1) | bool(len(problem.calls)), np.inf, problem.capacity
    )
    service = problem.service + problem.line / problem.work_speed.max()
    speed = problem.speed if problem.sea is None else problem.sea.hulls["top_speed"][problem.hull]
    return problem._replace(
        sea=None,
        speed=speed,
        distance=np.ascontiguousarray(distance),
        service=service,
        capacity=capacity,
        twin=np.arange(len(twin), dtype=np.int32),
        line=np.zeros(len(twin)),
        ports=problem.ports[:0],
        may_call=problem.may_call[:, :0],
    )


def calendar_bound(problem: Problem, site_count: int) -> float:
    """A time before which the dated calls, the days or the work hours allow no plan to be done."""
    calls, vessel_count, first = problem.calls, len(problem.start), problem.depart.min()
    bounds = (problem.earliest + problem.service)[calls].tolist()
    if (days := -(-site_count // (vessel_count * problem.sites_per_day))) > 1:
        day = int(np.searchsorted(problem.midnights, first, "right")) - 2 + days
        bounds += problem.midnights[:-1][day : day + 1].tolist()
    calendars = np.unique(problem.calendar[problem.sites])
    if site_count and len(calendars) == 1 and calendars[0] != ANY_TIME:
        work = np.sort(problem.service[problem.sites])[:site_count].sum() / vessel_count
        shifts = np.maximum(problem.shifts[calendars[0]], first)
        shifts = shifts[np.isfinite(shifts[:, 1])]
        worked = np.cumsum(shifts[:, 1] - shifts[:, 0])
        if work > 0 and (shift := np.searchsorted(worked, work * (1 - 1e-9))) < len(shifts):
            bounds.append(shifts[shift, 1] - (worked[shift] - work * (1 - 1e-9)))
    return float(max(bounds, default=0.0))
