"""Results as text: a plan's summary, and the routes and steps of `paths`."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from fleetroute.terminal.text import format_table, printable

if TYPE_CHECKING:
    from fleetroute.result import Plan

_MOST_UNVISITED_SHOWN = 10


def format_plan(plan: "Plan") -> str:
    """A row for each vessel, then Tmax, then the sites that are left out."""
    rows = [["Vessel", "Sites", "Distance (nm)", "Done at (h)"]]
    rows += [
        [vessel.name, str(len(vessel.stops)), f"{vessel.distance_nm:.1f}", f"{vessel.finish_h:.2f}"]
        for vessel in plan.vessels
    ]
    visited = sum(len(vessel.stops) for vessel in plan.vessels)
    totals = (
        f"Tmax {plan.tmax_h:.2f} h, {plan.total_distance_nm:.1f} nm in all, "
        f"{visited} of {visited + len(plan.unvisited)} sites visited"
    )
    parts = [printable(plan.name), format_table(rows, align="<>>>"), totals]
    return "\n\n".join([*parts, _format_unvisited(plan)] if plan.unvisited else parts)


def _format_unvisited(plan: "Plan") -> str:
    shown = plan.unvisited[:_MOST_UNVISITED_SHOWN]
    rows = [["Unvisited", "Reason"], *([entry.site, entry.reason] for entry in shown)]
    rest = len(plan.unvisited) - len(shown)
    return format_table(rows, align="<<") + (f"\nand {rest:,} more in plan.json" if rest else "")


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
