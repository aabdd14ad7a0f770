"""How the vessels' draughts bear on the chart."""

from collections.abc import Mapping

from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.read.area.schema import DEFAULT_DEPTH_M, Area, ChartSettings
from fleetroute.read.files.yaml import Document


def with_min_depth(
    chart: ChartSettings, draughts: Mapping[str, float | None], document: Document
) -> ChartSettings:
    """Depths need a `min_depth_m`. If none is given, it is the least that a vessel needs."""
    if chart.depth is None or chart.min_depth_m is not None:
        return chart
    unknown = [quoted(name) for name, draught_m in draughts.items() if draught_m is None]
    if unknown or not draughts:
        remedy = "Add the least depth that the vessels need, like `min_depth_m: 5`"
        remedy += f", or give a draught_m to {first_few(unknown)}" if unknown else ""
        raise InputError(
            f"{document.place('chart')}: depth is given without min_depth_m. {remedy}."
        )
    needs_m = (chart.depth_needed_m(draught_m) or 0.0 for draught_m in draughts.values())
    return chart.model_copy(update={"min_depth_m": min(needs_m)})


def for_every_vessel(chart: ChartSettings, draughts: Mapping[str, float | None]) -> ChartSettings:
    """The chart for a route that any of the vessels may sail."""
    if all(draught_m is None for draught_m in draughts.values()):
        return chart
    needs_m = map(chart.depth_needed_m, draughts.values())
    deepest_m = max(DEFAULT_DEPTH_M if need_m is None else need_m for need_m in needs_m)
    return chart.model_copy(update={"min_depth_m": deepest_m})


def draught_warnings(area: Area) -> list[str]:
    """Keys that have no effect."""
    names = [quoted(vessel.name) for vessel in area.vessels if vessel.draught_m is not None]
    if names and area.chart.depth is None and not area.chart.seamarks:
        return [
            f"The chart has no depths, so draught_m has no effect for {first_few(names)}. "
            "Add a depth grid or an S-57 cell as `chart.depth`, or add `chart.seamarks`."
        ]
    if not names and "under_keel_m" in area.chart.model_fields_set:
        return ["No vessel has a draught_m, so under_keel_m has no effect. Give each its draught."]
    return []
