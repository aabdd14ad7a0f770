"""The money of the whole voyage: what the past adds to the plan for what is left."""

import math
from dataclasses import replace

from fleetroute.read.area import Vessel
from fleetroute.replanning.fleet import VesselState
from fleetroute.replanning.old_plan import OldVesselPlan
from fleetroute.replanning.state import ReplanState
from fleetroute.result.plan import Stop, VesselHistory, VesselPlan


def with_cost(used: VesselHistory, now: ReplanState) -> VesselHistory:
    """At the area file's rates. A vessel that has left the fleet keeps those that it last had."""
    fleet = (vessel for vessel in now.area.vessels if vessel.name == used.vessel)
    if not (rates := next(fleet, now.voyages.get(used.vessel))):
        return used
    has_sites = any(stop.vessel == used.vessel for stop in now.done)
    return replace(used, cost=_cost(rates, used.sailed_nm, used.at_sea_h, has_sites))


def with_past(voyage: VesselPlan, state: VesselState, now: ReplanState) -> VesselPlan:
    """The solver's cost begins where the vessel is free."""
    used, work = state.used, state.in_hand and state.in_hand.activity
    vessel = next(vessel for vessel in now.area.vessels if vessel.name == voyage.name)
    sailed_nm = used.sailed_nm + (work.line_nm if isinstance(work, Stop) else 0.0)
    at_sea_h = used.at_sea_h + (state.free_h - now.at_h if used.is_at_sea and voyage.sails else 0.0)
    return replace(
        voyage,
        cost=voyage.cost + _cost(vessel, sailed_nm, at_sea_h, bool(state.stops)),
        _done_value=math.fsum(stop.value for stop in now.done if stop.vessel == voyage.name),
    )


def _cost(
    rates: Vessel | OldVesselPlan, sailed_nm: float, at_sea_h: float, has_sites: bool
) -> float:
    running = rates.cost_per_nm * sailed_nm + rates.cost_per_h * at_sea_h
    return running + rates.cost_if_used * has_sites
