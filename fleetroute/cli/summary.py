"""Results as text: a plan's summary, and the routes and steps of `paths`."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fleetroute.common.console import format_table, printable
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import first_few, quoted
from fleetroute.result.narrows_text import named, saving_text, width_text
from fleetroute.result.plan import GIVEN, GivenOrder
from fleetroute.write.dates import date_at, is_long, zone_name
from fleetroute.write.days import days_of
from fleetroute.write.precision import MONEY_FIELDS

if TYPE_CHECKING:
    from fleetroute.result.plan import PlanData

_MOST_ROWS_SHOWN = 10
_MOST_NOT_CHOSEN = 3


def format_plan(plan: "PlanData") -> str:
    """A row for each vessel, the objective and how good it is, and the sites that are left out."""
    visited = sum(len(vessel.stops) for vessel in plan.vessels)
    visited += len(plan.done)
    scope = "in all" if plan.replanned_at_h is None else "still to sail"
    totals = (
        f"Tmax {plan.tmax_h:.2f} h, {plan.total_distance_nm:.1f} nm {scope}, "
        f"{visited} of {visited + len(plan.unvisited)} sites visited"
    )
    lead = (
        [totals, _format_money(plan)] if plan.objective == "tmax" else [_format_money(plan), totals]
    )
    verdict = [*lead, _format_idle(plan), *_format_merit(plan), _format_forecast(plan)]
    verdict += [*_format_dates(plan), printable(plan.checked)]
    parts = [printable(plan.name), _format_vessels(plan), "\n".join(filter(None, verdict))]
    if plan.replanned_at_h is not None:
        parts.insert(
            1,
            f"Replanned at {plan.replanned_at_h:g} h. Sites done by then: {len(plan.done):,}. "
            "What is left:",
        )
        parts.append(_format_handovers(plan))
    parts += [_format_priorities(plan), _format_port_calls(plan), _format_nights(plan)]
    parts.append(_format_lanes(plan))
    if plan.narrows:
        parts.append(_format_narrows(plan))
    parts += [_format_not_chosen(plan), _format_unvisited(plan)]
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
    for title, is_night in (("Calls", False), ("Nights", True)):
        counts = [sum(c.is_night == is_night for c in vessel.port_calls) for vessel in vessels]
        if any(counts):
            columns[title] = list(map(str, counts))
    landed = [math.fsum(call.landed for call in vessel.port_calls) for vessel in vessels]
    if any(landed):
        columns["Landed"] = [f"{amount:.10g}" for amount in landed]
    for name in MONEY_FIELDS if plan.has_money else ():
        columns[name.capitalize()] = [_money(getattr(vessel, name)) for vessel in vessels]
    rows = [list(columns), *zip(*columns.values(), strict=True)]
    return format_table(rows, align="<".ljust(len(columns), ">"))


def _money(amount: float) -> str:
    return f"{amount:z,.2f}"


def _format_money(plan: "PlanData") -> str:
    if not plan.has_money:
        return ""
    scope = "" if plan.replanned_at_h is None else " for the whole voyage, the past included"
    if plan.objective != "profit":
        return f"Cost {_money(plan.cost)}{scope}"
    figures = f"a value of {_money(plan.value)} less a cost of {_money(plan.cost)}"
    return f"Profit {_money(plan.profit)}{scope}: {figures}"


def _format_idle(plan: "PlanData") -> str:
    """Where the plan chooses which vessels go."""
    sailed = {used.vessel for used in plan.used if used.departed_h is not None}
    idle = [v for v in plan.vessels if not (v.stops or v.distance_nm or v.name in sailed)]
    if not (idle and plan.has_money):
        return ""
    names = first_few([quoted(vessel.name) for vessel in idle])
    return printable(f"{names} stay{'' if idle[1:] else 's'} in.")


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
    calls = [(c, v.name) for v in plan.vessels for c in v.port_calls if not c.is_night]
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


def _format_nights(plan: "PlanData") -> str:
    rows = []
    for vessel in plan.vessels:
        if nights := Counter(call.port for call in vessel.port_calls if call.is_night):
            ports = first_few([f"{port} ({count:,})" for port, count in nights.most_common()])
            leave_h = next((day.leave_h for day in days_of(plan, vessel)), vessel.depart_h)
            rows.append([vessel.name, _format_time(plan, leave_h), ports])
    return _format_first(["Day boat", "Leaves", "Nights in"], rows, align="<<<") if rows else ""


def _format_first(
    titles: list[str],
    rows: list[list[str]],
    *,
    align: str,
    where: str = "plan.json",
    most: int = _MOST_ROWS_SHOWN,
) -> str:
    """A table of the first few rows, with a count of the rest."""
    table = format_table([titles, *rows[:most]], align=align)
    rest = len(rows) - most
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
    if plan.objective != "tmax":
        return [
            _format_gain(plan, plan.given_order) if plan.given_order else "",
            _format_proof(plan),
        ]
    return [_format_saving(plan), _format_given_order(plan), _format_gap(plan)]


def _format_forecast(plan: "PlanData") -> str:
    if not (effect := plan.forecast):
        return ""
    if (calm_h := effect.calm_tmax_h) is None:
        return "The forecast changes how many sites can be visited."
    if plan.objective != "tmax" and plan.method != GIVEN:  # the two plans were not made for speed
        text = f"The plan for a calm has a Tmax of {calm_h:.2f} h"
        if (later_h := effect.retimed_tmax_h) is None:
            return f"{text}."
        fate = "break a limit" if math.isinf(later_h) else f"take {later_h:.2f} h"
        return f"{text}, and in the forecast would {fate}."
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


def _order_facts(plan: "PlanData", given: GivenOrder, figure: str) -> str:
    facts = [figure]
    if given.sites != sum(len(vessel.stops) for vessel in plan.vessels):
        facts[0] += f" for {given.sites:,} site{'s' * (given.sites != 1)}"
    if given.broken:
        facts.append(_format_breaches(given.broken))
    return " and ".join(facts)


def _format_gain(plan: "PlanData", given: GivenOrder) -> str:
    if plan.objective == "cost":
        own, verb, done = f"costs {_money(given.cost)}", "saves {} over", "saved"
    else:
        own, verb, done = (
            f"makes a profit of {_money(given.profit)}",
            "earns {} more than",
            "gained",
        )
    own = _order_facts(plan, given, own)
    if (gain := plan.profit - given.profit) < 0.005:
        return f"Your order {own}, so no money is {done} over it."
    return f"That {verb.format(_money(gain))} your order, which {own}."


def _format_proof(plan: "PlanData") -> str:
    """The lower bound is of Tmax, and so says nothing of money."""
    best = "costs less" if plan.objective == "cost" else "makes more profit"
    if plan.optimal:
        return f"The plan is optimal: none {best}."
    return f"The search found no plan that {best}, but has not proved that there is none."


def _format_given_order(plan: "PlanData") -> str:
    if not (given := plan.given_order):
        return ""
    cost = f" at a cost of {_money(given.cost)}" if plan.has_money else ""
    own = _order_facts(plan, given, f"takes {given.tmax_h:.2f} h{cost}")
    if (saved_h := given.tmax_h - plan.tmax_h) < 0.005:
        return f"Your order {own}, so no time is saved over it."
    return (
        f"That saves {saved_h:.2f} h ({saved_h / given.tmax_h:.1%}) over your order, which {own}."
    )


def _format_saving(plan: "PlanData") -> str:
    if plan.method == "greedy" or any(vessel.is_day_boat for vessel in plan.vessels):
        return ""  # the rule knows no nights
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


def _format_not_chosen(plan: "PlanData") -> str:
    """Sites with a value are left out by the hundred, so only the richest few are shown."""
    parts = []
    for kind, title in (("unpaid", "Does not pay"), ("left_over", "Left over")):
        sites = [site for site in plan.unvisited if site.kind == kind]
        rows = [[s.site, s.reason] for s in sorted(sites, key=lambda site: -(site.value or 0.0))]
        titles = [f"{title} ({len(rows):,})", "Reason"]
        parts += [_format_first(titles, rows, align="<<", most=_MOST_NOT_CHOSEN)] if rows else []
    return "\n\n".join(parts)


def _format_unvisited(plan: "PlanData") -> str:
    rows = [[entry.site, entry.reason] for entry in plan.unvisited if entry.kind == "unserved"]
    return _format_first(["Unvisited", "Reason"], rows, align="<<") if rows else ""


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
