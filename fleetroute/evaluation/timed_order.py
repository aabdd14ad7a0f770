"""An order as tours with timetables, and as a plan."""

import math
from dataclasses import dataclass, replace

from fleetroute.assembly import build_plan
from fleetroute.common import progress
from fleetroute.common.messages import quoted
from fleetroute.evaluation.directions import choose_tour, node_of
from fleetroute.evaluation.order import Order, Visit
from fleetroute.explain.barriers import why_too_shallow
from fleetroute.explain.breaches import breach_sentences, name_at
from fleetroute.job.job import Job
from fleetroute.public_plan import Plan
from fleetroute.result.plan import GIVEN, NOT_IN_ORDER, GivenOrder
from fleetroute.solver.calendar import NEVER
from fleetroute.solver.limits import Limit
from fleetroute.solver.problem import Problem
from fleetroute.solver.rules import Rules, rules_of
from fleetroute.solver.solution import Solution, evaluate
from fleetroute.solver.steps import Outcome
from fleetroute.solver.timetable import timetable

_LEFT_OUT = f"{NOT_IN_ORDER}; add a row for it"


@dataclass(frozen=True)
class TimedOrder:
    solution: Solution
    value: float
    broken: tuple[str, ...]
    impossible: dict[int, str]  # by node: why a row could not be sailed at all
    warnings: tuple[str, ...]


def time_order(job: Job, problem: Problem, order: Order) -> TimedOrder:
    """A row that cannot be sailed at all is passed over, and counts as a broken limit."""
    rules, tours, broken = rules_of(problem), [], []
    impossible: dict[int, str] = {}
    with progress.stage("Timing the order"):
        for vessel, visits in enumerate(order.visits):
            tour, passed_over = _sailable_tour(job, rules, vessel, visits)
            tours.append(tour)
            impossible |= passed_over
            broken += [
                f"{quoted(job.area.vessels[vessel].name)} passes over {name_at(job, node)}, "
                f"which {why}."
                for node, why in passed_over.items()
            ]
        solution = evaluate(problem, tours)
        broken += _breaches(job, order, solution)
    value = math.fsum(job.site(node).value or 0.0 for node in solution.visited.tolist())
    return TimedOrder(solution, value, tuple(broken), impossible, order.warnings)


def order_as_plan(job: Job, problem: Problem, timed: TimedOrder) -> Plan:
    """Nothing was searched, so nothing is claimed of how good it is."""
    visited = set(timed.solution.visited.tolist())
    reasons = {n: timed.impossible.get(n, _LEFT_OUT) for n in job.site_nodes if n not in visited}
    calm_tmax = (
        evaluate(problem._replace(sea=None), timed.solution.tours).tmax if problem.sea else None
    )
    outcome = Outcome(timed.solution, lower_bound=0.0, greedy_tmax=None, calm_tmax=calm_tmax)
    plan = build_plan(job, problem, outcome, reasons=reasons)
    warnings = (*timed.warnings, *plan.warnings)
    return replace(plan, method=GIVEN, broken=timed.broken, warnings=warnings)


def compared_with(plan: Plan, timed: TimedOrder) -> Plan:
    own, cost = timed.solution, math.fsum(each.cost for each in timed.solution.timetables)
    given = GivenOrder(own.tmax, own.site_count, timed.broken, cost, timed.value)
    return replace(plan, given_order=given, warnings=(*timed.warnings, *plan.warnings))


def _breaches(job: Job, order: Order, solution: Solution) -> list[str]:
    """A day boat that is given no nights is told what to add, rather than that it is out late."""
    found, timetables = [], list(solution.timetables)
    for vessel, (visits, timed) in enumerate(zip(order.visits, solution.timetables, strict=True)):
        is_out_late = timed.noted["limit"] == Limit.IN_PORT
        ports = [port for port in job.usable_ports if job.may_call(vessel, port)]
        if is_out_late.any() and ports and visits[1:] and not any(v.is_port for v in visits):
            timetables[vessel] = timed._replace(noted=timed.noted[~is_out_late])
            nearest = min(ports, key=lambda port: job.distance_nm[job.start_nodes[vessel], port])
            found.append(
                f"{quoted(job.area.vessels[vessel].name)} is a day boat, but has no row for a "
                f"port, so it would stay out {timed.noted['needed'][is_out_late][0]:.1f} h on end. "
                "After each day's last site, add a row with the port where it spends the night "
                f"under `site`, such as {name_at(job, nearest)}."
            )
    return [*found, *breach_sentences(job, replace(solution, timetables=tuple(timetables)))]


def _sailable_tour(
    job: Job, rules: Rules, vessel: int, visits: list[Visit]
) -> tuple[list[int], dict[int, str]]:
    nodes = [node_of(job, visit) for visit in visits]
    passed_over = {node: why for node in nodes if (why := _why_no_way(job, vessel, node))}
    while True:
        kept = [visit for visit in visits if node_of(job, visit) not in passed_over]
        tour = choose_tour(job, rules, vessel, kept)
        began_h = timetable(rules, vessel, tour).log["began"][1:-1]
        if not (is_never := began_h >= NEVER / 2).any():
            return tour, passed_over
        passed_over[node_of(job, kept[is_never.argmax()])] = (
            "has no work hours left when the vessel comes; change depart or work_hours"
        )


def _why_no_way(job: Job, vessel: int, node: int) -> str | None:
    why = job.why_not_afloat(node) if job.port(node) else job.why_unusable(node)
    why = why or why_too_shallow(job, [vessel], node)
    if not why and not job.has_way(vessel, node):
        return "has no way to it by sea from the vessel's start; check its position"
    return why
