"""What a file offers, whatever its format, and which of that is used."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from fleetroute.chart.sources.depth.metadata import metres_per
from fleetroute.common.arrays import Floats, Ints, Singles
from fleetroute.common.geodesy import KNOT_MS
from fleetroute.common.messages import first_few, quoted
from fleetroute.errors import InputError
from fleetroute.forecast.grids import NodeGrid, NodeWindow
from fleetroute.read.area import ForecastFile

# The roles that make each kind of field, in order of preference.
RECIPES: dict[str, list[tuple[str, ...]]] = {
    "current": [("current_east", "current_north"), ("current_speed", "current_to")],
    "wind": [("wind_east", "wind_north"), ("wind_speed", "wind_from")],
    "wave_height": [("wave_height",)],
    "wave_from": [("wave_from",), ("wave_to",)],
}
KEYS = tuple(key for key in ForecastFile.model_fields if key != "file")
SPEED = re.compile(
    r"([a-z]+?) ?(?:(?:/|per) ?(s|sec|second|h|hr|hour)|(s|sec|second|h|hr|hour) ?-1)"
)
WIND_HEIGHT_M = 10.0
NEAR_LEVEL_M = 15.0
_SPACES = str.maketrans("_.*", "   ")


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    unit: str
    grid: NodeGrid
    times_s: Floats  # since 1970, in UTC
    read: Callable[[Ints, NodeWindow], Singles]  # by time, row and column, with NaN where missing
    # For a component that follows the grid: from east to the grid's x axis, in a part of it.
    x_axis_rad: Callable[[NodeWindow, NodeGrid], Floats] | None = None
    caveat: str = ""  # a warning, should it be used


class Offer(NamedTuple):
    """A variable as the file lists it. Opening one that cannot be used raises an error."""

    name: str
    role: str | None
    rank: tuple[float, ...]  # the lowest is used
    open: Callable[[], Variable]


class Source(NamedTuple):
    """The variables that make one field."""

    path: Path
    kind: str
    roles: tuple[str, ...]
    variables: tuple[Variable, ...]
    factors: tuple[float, ...]  # to metres, metres a second or radians
    times_s: Floats  # that all of them have, rising


def wanted_level_m(role: str | None) -> float:
    """How far from the surface a variable is best taken."""
    return WIND_HEIGHT_M if role and role.startswith("wind") else 0.0


def level_caveat(off_m: float) -> str:
    caveat = f"is used, though its level is {off_m:g} m from the one wanted."
    return caveat if off_m > NEAR_LEVEL_M else ""


def choose_sources(entry: ForecastFile, offers: Sequence[Offer]) -> tuple[list[Source], list[str]]:
    """The fields that a file can give, and warnings."""
    sources, warnings = [], []
    for kind, recipes in RECIPES.items():
        halves = []
        for roles in recipes:
            chosen = [offer for role in roles if (offer := _choose(entry, offers, role))]
            if len(chosen) == len(roles):
                sources.append(_source(entry.file, kind, roles, [each.open() for each in chosen]))
                break
            halves += [offer.name for offer in chosen]
        else:
            if halves:
                warnings.append(
                    f"{entry.file}: gives no {kind}, since {first_few(halves)} is only half of it. "
                    "One file must hold both components, or speed and direction."
                )
    if not sources:
        problem = (
            f"{entry.file}: has no usable current, wind or waves. {_held(offers)} "
            f"Fetch another file, or name the variables with the keys {', '.join(KEYS)}."
        )
        raise InputError("\n".join([problem, *warnings]))
    for variable in (variable for source in sources for variable in source.variables):
        if variable.caveat:
            warnings.append(f"{entry.file}: {variable.name} {variable.caveat}")
        if not variable.unit:
            warnings.append(
                f"{entry.file}: {variable.name} names no unit, so it is read as metres, "
                "metres a second or degrees."
            )
    return sources, warnings


def _choose(entry: ForecastFile, offers: Sequence[Offer], role: str) -> Offer | None:
    if named := getattr(entry, role, None):
        for offer in offers:
            if offer.name == named:
                return offer
        raise InputError(
            f"{entry.file}: has no variable {quoted(named)}. {_held(offers)} Correct {role}."
        )
    fitting = [offer for offer in offers if offer.role == role]
    best = [offer for offer in fitting if offer.rank == min(each.rank for each in fitting)]
    if len(best) > 1:
        remedy = (
            f"Name one: in the area file as {{file: {entry.file.name}, {role}: {best[0].name}}}, "
            f"or to `fleetroute forecast` as --variable {role}={best[0].name}."
            if role in KEYS
            else "Save the file again with only one of them."
        )
        names = first_few([offer.name for offer in best], " or ")
        raise InputError(f"{entry.file}: {role} could be {names}. {remedy}")
    return best[0] if best else None


def _held(offers: Sequence[Offer]) -> str:
    return f"It holds {first_few([offer.name for offer in offers]) or 'no grid of values'}."


def _source(path: Path, kind: str, roles: tuple[str, ...], variables: list[Variable]) -> Source:
    first, last = variables[0], variables[-1]
    times_s = np.intersect1d(first.times_s, last.times_s)
    is_turned_alike = (first.x_axis_rad is None) == (last.x_axis_rad is None)
    if first.grid is not last.grid or not len(times_s) or not is_turned_alike:
        raise InputError(
            f"{path}: {first.name} and {last.name} do not share their grid, axes and times. "
            "Fetch a version with both on one grid, or name another pair."
        )
    factors = tuple(_factor(path, *pair) for pair in zip(roles, variables, strict=True))
    return Source(path, kind, roles, tuple(variables), factors, times_s)


def _factor(path: Path, role: str, variable: Variable) -> float:
    unit = " ".join(re.sub(r"\*\*|[\^{}]", "", variable.unit.lower()).translate(_SPACES).split())
    if role.endswith(("_from", "_to")):
        factor, known = _radians_per(unit or "degree"), "degrees or radians"
    elif role == "wave_height":
        factor, known = metres_per(unit or "m"), "metres or feet"
    else:
        factor, known = _ms_per(unit or "m/s"), "m/s, cm/s, km/h or knots"
    if factor is None:
        raise InputError(
            f"{path}: {variable.name} is in {quoted(variable.unit)}, which is no known unit for "
            f"{role}. Give it in {known}."
        )
    return factor


def _radians_per(unit: str) -> float | None:
    if re.fullmatch(r"(deg|degrees?|°)( ?(true|t|n|north))?", unit):
        return np.pi / 180
    return 1.0 if re.fullmatch(r"rad(ians?)?", unit) else None


def _ms_per(unit: str) -> float | None:
    if re.fullmatch(r"kn|kts?|knots?", unit):
        return KNOT_MS
    if (match := SPEED.fullmatch(unit)) and (metres := metres_per(match[1])):
        return metres / (3600 if (match[2] or match[3]).startswith("h") else 1)
    return None
