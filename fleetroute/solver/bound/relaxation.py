"""What the bounds make of the rules that they do not model."""

import numpy as np

from fleetroute.common.arrays import Floats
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
        by_draught=None,
        # A day boat's hours count from when it first leaves.
        max_duration=np.where(problem.outings == ANY_TIME, problem.max_duration, np.inf),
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
    calendars = np.unique(problem.calendar[:, problem.sites])
    if site_count and len(calendars) == 1 and calendars[0] != ANY_TIME:
        work = np.sort(problem.service[problem.sites])[:site_count].sum() / vessel_count
        bounds.append(_hour_of(problem.shifts[calendars[0]], first, work))
    return float(max(bounds, default=0.0))


def with_nights(problem: Problem, tmax: float) -> float:
    """Raise a bound for vessels that never stop, if all are day boats that keep the same hours."""
    is_alike = not np.ptp(problem.outings) and not np.ptp(problem.depart)
    is_plain = is_alike and not problem.may_wait and np.isinf(problem.back_by).all()
    if problem.outings[0] == ANY_TIME or not is_plain or np.isinf(tmax):
        return tmax
    first = float(problem.depart[0])
    return max(tmax, _hour_of(problem.shifts[problem.outings[0]], first, tmax - first))


def _hour_of(shifts: Floats, first: float, hours: float) -> float:
    """By when the shifts from `first` on hold so many hours, or 0 if they never do."""
    shifts, hours = np.maximum(shifts[np.isfinite(shifts[:, 1])], first), hours * (1 - 1e-9)
    held = np.cumsum(shifts[:, 1] - shifts[:, 0])
    shift = np.searchsorted(held, hours)
    return (
        float(shifts[shift, 1] - (held[shift] - hours)) if hours > 0 and shift < len(held) else 0.0
    )
