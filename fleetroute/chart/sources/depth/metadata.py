"""What a grid's metadata say: which variable is the sea floor, its sign and its unit."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import pyproj

from fleetroute.errors import InputError

Labels = Mapping[str, str]

FLOOR_NAMES = re.compile(r"elevation|z|depth|deptho|bathy(metry)?|topo|altitude|height|rose")
UPWARD = re.compile(r"elevation|height|altitude")
DOWNWARD_STANDARD_NAMES = re.compile(r"depth|sea_floor_depth\w*")
DATUM_LABELS = re.compile(r"(\w+#)?\w*(vert\w*_(datum|crs)|geopotential_datum)\w*", re.IGNORECASE)
SAME_UNIT = 1e-4  # the US survey foot is as good as the foot
METRES_PER_UNIT = {
    r"m|met(er|re)s?": 1.0,
    r"cm|centimet(er|re)s?": 0.01,
    r"dm|decimet(er|re)s?": 0.1,
    r"km|kilomet(er|re)s?": 1000.0,
    r"ft|f(oo|ee)t|international f(oo|ee)t": 0.3048,
    r"us survey f(oo|ee)t|ftus|us ft": 1200 / 3937,
    r"fm|fath|fathoms?": 1.8288,
}


class VerticalAxis(NamedTuple):
    """What a coordinate system says of a grid's values."""

    direction: str
    unit: str
    metres_per_unit: float
    from_ellipsoid: bool


def vertical_axis(crs: pyproj.CRS) -> VerticalAxis | None:
    for axis in crs.axis_info[2:]:
        if axis.direction in ("up", "down"):
            names = [axis.name]
            for part in crs.sub_crs_list[1:]:
                names += [part.name, part.datum.name if part.datum else ""]
            from_ellipsoid = "ellipsoid" in " ".join(names).lower()
            return VerticalAxis(
                axis.direction, axis.unit_name, axis.unit_conversion_factor, from_ellipsoid
            )
    return None


def choose_floor(path: Path, variables: Sequence[Labels]) -> int:
    """Which of a file's variables or bands is the sea floor."""
    everything = range(len(variables))
    named = [i for i in everything if FLOOR_NAMES.fullmatch(variables[i]["name"].lower())]
    signed = [i for i in everything if stated_direction(variables[i])]
    for candidates in (everything, named, signed):
        if len(candidates) == 1:
            return candidates[0]
    names = ", ".join(labels["name"] for labels in variables)
    raise InputError(
        f"{path}: it is not clear which of {names} is the sea floor. "
        "Save the depths alone, or name them 'elevation' or 'depth'."
    )


def stated_direction(labels: Labels) -> str | None:
    """Which way the values grow. A mere name of 'depth' is no evidence: many are negative."""
    if (positive := labels.get("positive", "").strip().lower()) in ("up", "down"):
        return positive
    if DOWNWARD_STANDARD_NAMES.fullmatch(labels.get("standard_name", "")):
        return "down"
    names = " ".join(labels.get(key, "") for key in ("standard_name", "long_name", "name")).lower()
    is_height = UPWARD.search(names) or "BagVersion" in labels  # a BAG holds heights by definition
    return "up" if is_height and "depth" not in names else None


def depth_per_value_m(
    path: Path, labels: Labels, vertical: VerticalAxis | None, positive: str | None
) -> tuple[float, list[str]]:
    """The factor that turns the grid's values into metres of water, and warnings on any doubt."""
    _check_datum(path, labels, vertical)
    direction, sign_warnings = _direction(path, labels, vertical, positive)
    metres, unit_warnings = _unit_m(path, labels, vertical)
    return -metres if direction == "up" else metres, sign_warnings + unit_warnings


def _check_datum(path: Path, labels: Labels, vertical: VerticalAxis | None) -> None:
    keys = ["name", "standard_name", "long_name", "units", *filter(DATUM_LABELS.fullmatch, labels)]
    said = " ".join(labels.get(key, "") for key in keys).lower()
    if "ellipsoid" in said or (vertical and vertical.from_ellipsoid):
        raise InputError(
            f"{path}: its values are measured from the ellipsoid, which lies up to 100 m from sea "
            "level. Convert them to chart datum or mean sea level, as gdalwarp or VDatum can. "
            "If they are from sea level already, correct the file's CRS and labels."
        )


def _direction(
    path: Path, labels: Labels, vertical: VerticalAxis | None, positive: str | None
) -> tuple[str, list[str]]:
    of_band, of_crs = stated_direction(labels), vertical.direction if vertical else None
    stated = {direction for direction in (of_band, of_crs) if direction}
    if positive and stated and positive not in stated:
        return positive, [
            f"{path}: says that its values are positive {stated.pop()}, but they are read as "
            f"positive {positive}, as chart.depth_positive asks."
        ]
    if positive or len(stated) == 1:
        return positive or stated.pop(), []
    doubt = (
        f"its values are labelled as positive {of_band}, but its CRS says positive {of_crs}"
        if stated
        else "does not say whether its values are heights or depths"
    )
    raise InputError(
        f"{path}: {doubt}. Set chart.depth_positive to 'up' if the sea floor is negative, as in "
        "GEBCO, ETOPO, EMODnet and a BAG, or to 'down' if it is positive."
    )


def _unit_m(path: Path, labels: Labels, vertical: VerticalAxis | None) -> tuple[float, list[str]]:
    unit = labels.get("units", "").strip()
    if vertical and unit in ("", vertical.unit):
        return vertical.metres_per_unit, []
    if not unit:
        return 1.0, [f"{path}: names no unit, so its values are read as metres."]
    if not (metres := metres_per(unit)):
        raise InputError(
            f"{path}: its values are in {unit!r}, which is no known unit of depth. "
            "Give a grid in metres, feet or fathoms."
        )
    if vertical and not math.isclose(metres, vertical.metres_per_unit, rel_tol=SAME_UNIT):
        raise InputError(
            f"{path}: its values are labelled as {unit!r}, but its CRS says {vertical.unit!r}. "
            "Find out which is right, and correct the other, as gdal_edit or ncatted can."
        )
    return metres, []


def metres_per(unit: str) -> float | None:
    for spellings, metres in METRES_PER_UNIT.items():
        if re.fullmatch(rf"({spellings})( (above|below) .*)?", unit.lower().replace("_", " ")):
            return metres
    return None
