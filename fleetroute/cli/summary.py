"""Results as text: a plan's summary, and the routes and steps of `paths`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fleetroute.common.console import format_table, printable
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import first_few, quoted
from fleetroute.result.narrows_text import named, saving_text, width_text
from fleetroute.result.plan import GIVEN
from fleetroute.write.dates import date_at, is_long, zone_name

if TYPE_CHECKING:
    from fleetroute.result.plan import PlanData

_MOST_ROWS_SHOWN = 10


def format_plan(plan: "PlanData") -> str:
    """A row for each vessel, then Tmax and how good it is, then the sites that are left out."""
    visited = sum(len(vessel.stops) for vessel in plan.vessels)
    visited += len(plan.done)
    scope = "in all" if plan.replanned_at_h is None else "still to sail"
    totals = (
        f"Tmax {plan.tmax_h:.2f} h, {plan.total_distance_nm:.1f} nm {scope}, "
        f"{visited} of {visited + len(plan.unvisited)} sites visited"
    )
    verdict = [totals, *_format_merit(plan), _format_forecast(plan), *_format_dates(plan)]
    verdict.append(printable(plan.checked))
    parts = [printable(plan.name), _format_vessels(plan), "\n".join(filter(None, verdict))]
    if plan.replanned_at_h is not None:
        parts.insert(
            1,
            f"Replanned at {plan.replanned_at_h:g} h. Sites done by then: {len(plan.done):,}. "
            "What is left:",
        )
        parts.append(_format_handovers(plan))
    parts += [_format_priorities(plan), _format_port_calls(plan), _format_lanes(plan)]
    if plan.narrows:
        parts.append(_format_narrows(plan))
    if plan.unvisited:
        parts.append(_format_unvisited(plan))
    if plan.broken:  # last, so that they stay on the screen
        parts.append(_format_first(["Broken limits"], [[each] for each in plan.broken], align="<"))
    return "\n\n".join(filter(None, parts))


def _format_vessels(plan: "PlanData") -> str:
    vessels = plan.vessels
    columns = {
        "Vessel": [vessel.name for vessel in vessels],
        "Sites": [str(len(vessel.stops)) for vessel in vessels],
        "Distance (nm)": [f"{vessel.distance_nm:.1f}" for vessel in vessels],
        "Done at (h)": [f"{vessel.finish_h:.2f}" for vessel in vessels],
    }
    if is_long(plan):
        columns["Days"] = [f"{vessel.finish_h / 24:.1f}" for vessel in vessels]
    if any(vessel.catch for vessel in vessels):
        columns["Catch"] = [f"{vessel.catch:.10g}" for vessel in vessels]
    if any(vessel.port_calls for vessel in vessels):
        columns["Calls"] = [str(len(vessel.port_calls)) for vessel in vessels]
    landed = [math.fsum(call.landed for call in vessel.port_calls) for vessel in vessels]
    if any(landed):
        columns["Landed"] = [f"{amount:.10g}" for amount in landed]
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return format_table(rows, align="<".ljust(len(columns), ">"))


def _format_dates(plan: "PlanData") -> list[str]:
    def both(hour: float) -> str:
        local = f"{_format_time(plan, hour)} {printable(zone_name(plan))}"
        utc = date_at(plan, hour, to_minute=True)
        return f"{local} ({utc:%Y-%m-%d %H:%M} UTC)" if utc and is_local else local

    is_local = zone_name(plan) != "UTC"
    lines = [f"Hours count from {both(0.0)}."] if plan.depart else []
    end = [f"after {plan.tmax_h / 24:.1f} days"] if is_long(plan) else []
    if (end or is_local) and date_at(plan, plan.tmax_h, plan.timezone):
        end.append(f"at {both(plan.tmax_h)}")
    return [*lines, f"All are done {', '.join(end)}."] if end else lines


def _format_time(plan: "PlanData", hour: float) -> str:
    """Local time, or the hour where the plan has no dates."""
    date = date_at(plan, hour, plan.timezone, to_minute=True)
    return f"{date:%Y-%m-%d %H:%M}" if date else f"{hour:.2f} h"


def _format_priorities(plan: "PlanData") -> str:
    sites = plan._area.sites if plan._area else ()
    unvisited = {entry.site for entry in plan.unvisited}
    listed = Counter(site.priority for site in sites)
    visited = Counter(site.priority for site in sites if site.name not in unvisited)
    rows = [
        [f"{priority:g}", f"{visited[priority]:,} of {count:,}"]
        for priority, count in sorted(listed.items(), reverse=True)
    ]
    if len(rows) < 2:
        return ""
    return _format_first(["Priority", "Visited"], rows, align=">>", where="the site list")


def _format_port_calls(plan: "PlanData") -> str:
    calls = [(call, vessel.name) for vessel in plan.vessels for call in vessel.port_calls]
    rows = [
        [
            call.port,
            vessel,
            *(_format_time(plan, hour) for hour in (call.arrive_h, call.leave_h)),
            f"{call.landed:.10g}",
        ]
        for call, vessel in sorted(calls, key=lambda pair: pair[0].arrive_h)
    ]
    titles = ["Port call", "Vessel", "Arrives", "Leaves", "Landed"]
    return _format_first(titles, rows, align="<<>>>") if rows else ""


def _format_first(
    titles: list[str], rows: list[list[str]], *, align: str, where: str = "plan.json"
) -> str:
    """A table of the first few rows, with a count of the rest."""
    table = format_table([titles, *rows[:_MOST_ROWS_SHOWN]], align=align)
    rest = len(rows) - _MOST_ROWS_SHOWN
    return table + (f"\nand {rest:,} more in {where}" if rest > 0 else "")


def _format_lanes(plan: "PlanData") -> str:
    lines = []
    for kind, title in (("lane", "Follows traffic lanes"), ("crossing", "Crosses traffic lanes")):
        parts = [part for vessel in plan.vessels for part in vessel.lanes if part.kind == kind]
        if parts:
            length_nm = sum(part.length_m for part in parts) / METRES_PER_NM
            names = first_few(list(dict.fromkeys(quoted(part.name) for part in parts)))
            lines.append(printable(f"{title} for {length_nm:,.1f} nm: {names}."))
    return "\n".join(lines)


def _format_narrows(plan: "PlanData") -> str:
    rows = [
        [name, f"{each.lat:.5f},{each.lon:.5f}", width_text(each), saving_text(each)]
        for name, each in named(plan.narrows)
    ]
    return _format_first(["Passes", "Lat,lon", "Least width", "Why"], rows, align="<<><")


def _format_handovers(plan: "PlanData") -> str:
    if not plan.changed_vessel:
        return "No site changed vessel."
    rows = [
        [change.site, change.old_vessel or "(unvisited)", change.new_vessel or "(unvisited)"]
        for change in plan.changed_vessel
    ]
    return _format_first(["Changed vessel", "From", "To"], rows, align="<<<")


def _format_merit(plan: "PlanData") -> list[str]:
    if plan.method == GIVEN:
        return [f"The order is as given, and {_format_breaches(plan.broken)}."]
    return [_format_saving(plan), _format_given_order(plan), _format_gap(plan)]


def _format_forecast(plan: "PlanData") -> str:
    if not (effect := plan.forecast):
        return ""
    if (calm_h := effect.calm_tmax_h) is None:
        return "The forecast changes how many sites can be visited."
    added_h = plan.tmax_h - calm_h
    change = f"adds {abs(added_h):.2f} h to" if added_h > -0.005 else f"takes {-added_h:.2f} h off"
    text = f"The forecast {change} Tmax, which is {calm_h:.2f} h in a calm."
    if (retimed_h := effect.retimed_tmax_h) is None or plan.method != "auto":
        return text
    if math.isinf(retimed_h):
        return f"{text} The plan for a calm would break a limit in it."
    saved_h = max(retimed_h - plan.tmax_h, 0.0)
    return f"{text} Planning for it saves {saved_h:.2f} h over the plan for a calm."


def _format_breaches(broken: Sequence[str]) -> str:
    return (
        f"breaks {len(broken):,} limit{'s' * (len(broken) > 1)}" if broken else "keeps every limit"
    )


def _format_given_order(plan: "PlanData") -> str:
    if not (given := plan.given_order):
        return ""
    facts = [f"takes {given.tmax_h:.2f} h"]
    if given.sites != sum(len(vessel.stops) for vessel in plan.vessels):
        facts[0] += f" for {given.sites:,} site{'s' * (given.sites != 1)}"
    if given.broken:
        facts.append(_format_breaches(given.broken))
    own = " and ".join(facts)
    if (saved_h := given.tmax_h - plan.tmax_h) < 0.005:
        return f"Your order {own}, so no time is saved over it."
    return (
        f"That saves {saved_h:.2f} h ({saved_h / given.tmax_h:.1%}) over your order, which {own}."
    )


def _format_saving(plan: "PlanData") -> str:
    if plan.method == "greedy":
        return ""
    if (greedy_h := plan.greedy_tmax_h) is None:
        return "The paper's greedy rule cannot serve the same sites."
    if (saved_h := greedy_h - plan.tmax_h) < 0.005:
        return f"The paper's greedy rule takes {greedy_h:.2f} h, so nothing is saved over it."
    return (
        f"That saves {saved_h:.2f} h ({saved_h / greedy_h:.1%}) over the paper's greedy rule, "
        f"which takes {greedy_h:.2f} h."
    )


def _format_gap(plan: "PlanData") -> str:
    """The gap is rounded up and the bound down, so that both stay true."""
    if plan.optimal:
        return "The plan is optimal."
    bound_h = max(plan.lower_bound_h, 0.0)
    bound = f"plan with as many sites is done before {math.floor(100 * bound_h) / 100:.2f} h."
    percent = math.ceil(1000 * (plan.tmax_h - bound_h) / bound_h) / 10 if bound_h > 0 else math.inf
    if percent > 5:  # a wider gap speaks of the bound, not of the plan
        return f"No {bound}"
    return f"Tmax is at most {percent:.1f}% above the optimum: no {bound}"


def _format_unvisited(plan: "PlanData") -> str:
    rows = [[entry.site, entry.reason] for entry in plan.unvisited]
    return _format_first(["Unvisited", "Reason"], rows, align="<<")


def format_routes(answer: Mapping[str, Any]) -> str:
    """The distance and the route to each vertex."""
    rows = [["Vertex", "Distance", "Route"]]
    for label, distance in answer["distances"].items():
        route = answer["routes"].get(label, [label])
        rows.append([label, _format_length(distance), _join_route(route) or "no way"])
    return format_table(rows, align="<><")


def format_steps(steps: Sequence[Mapping[str, Any]]) -> str:
    """The paper's table: what each step relaxed and improved, and the potentials after it."""
    rows = [["Step", "Vertex relaxed", "Improved (from)", "Potentials after it"]]
    for number, step in enumerate(steps, 1):
        changes = zip(step["improved"], step["predecessors"], strict=True)
        relaxed = ", then again from ".join([step["vertex"], *step["again_from"]])
        improved = ", ".join(f"{vertex} ({before})" for vertex, before in changes) or "none"
        potentials = ", ".join(map(_format_length, step["potentials"].values()))
        rows.append([str(number), relaxed, improved, potentials])
    return format_table(rows, align="><<<")


def _join_route(labels: list[str]) -> str:
    return ("-" if all(map(str.isdigit, labels)) else " -> ").join(labels)


def _format_length(length: float | None) -> str:
    return "inf" if length is None else str(length)
