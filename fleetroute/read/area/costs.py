"""The vessels' costs, which are read together, and what the objective asks of the job."""

from collections.abc import Mapping, Sequence
from typing import Any

from fleetroute.errors import InputError
from fleetroute.read.area.schema import COST_KEYS, Area, AreaFile, is_blank
from fleetroute.read.files.yaml import Document
from fleetroute.read.sites.fleet_columns import Asked
from fleetroute.read.values.money import (
    Typed,
    as_yaml_reads,
    check_one_currency,
    parse_money_column,
)


def with_plain_costs(document: Document) -> tuple[Any, list[Typed]]:
    """The document's data with each cost as a number, and the costs as they were given."""
    if not isinstance(vessels := document.data.get("vessels"), list | tuple):
        return document.data, []
    costs = {
        (index, key): (
            f"{document.place('vessels', index, key)}:",
            as_yaml_reads(value) if isinstance(value, str) else value,
        )
        for index, vessel in enumerate(vessels)
        if isinstance(vessel, Mapping)
        for key in COST_KEYS
        if not is_blank(key, value := vessel.get(key))
    }
    typed, vessels = [*costs.values()], [*vessels]
    for (index, key), amount in zip(costs, parse_money_column(typed), strict=True):
        vessels[index] = {**vessels[index], key: amount}
    check_one_currency(typed)
    return {**document.data, "vessels": vessels}, typed


def asked_of_sites(settings: AreaFile, costs: Sequence[Typed]) -> Asked:
    """A list may have a `value` or `needs` of its own, which must not change its plan."""
    roles = {"value"} if settings.objective != "tmax" else set()
    if any(vessel.has is not None for vessel in settings.vessels):
        roles.add("needs")
    return Asked(frozenset(roles), settings.objective == "profit", costs)


def check_objective(area: Area, document: Document) -> None:
    """The job has the figures that its objective is reckoned from."""
    place = document.place("objective")
    if area.objective == "profit" and all(site.value is None for site in area.sites):
        raise InputError(
            f"{place}: profit needs the sites' values, and no site has one. Give them in a column "
            "called value, or map yours with `columns: {value: Revenue}` beside `file:`. "
            "To visit every site at the least cost, write `objective: cost`."
        )
    costs = (getattr(vessel, key) for vessel in area.vessels for key in COST_KEYS)
    if area.objective == "cost" and not any(costs):
        raise InputError(
            f"{place}: cost needs the vessels' costs, and no vessel has one above 0. "
            "Give each a cost_per_nm, cost_per_h or cost_if_used, like `cost_per_nm: 18`."
        )
