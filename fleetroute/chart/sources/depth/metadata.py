"""What a grid's metadata say: which variable is the sea floor, its sign and its unit."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from fleetroute.errors import InputError

Labels = Mapping[str, str]

FLOOR_NAMES = re.compile(r"elevation|z|depth|deptho|bathy(metry)?|topo|altitude|height|rose")
UPWARD = re.compile(r"elevation|height|altitude")
DOWNWARD_STANDARD_NAMES = re.compile(r"depth|sea_floor_depth\w*")
METRES_PER_UNIT = {
    r"m|met(er|re)s?": 1.0,
    r"cm|centimet(er|re)s?": 0.01,
    r"dm|decimet(er|re)s?": 0.1,
    r"km|kilomet(er|re)s?": 1000.0,
    r"ft|f(oo|ee)t|international f(oo|ee)t": 0.3048,
    r"us survey f(oo|ee)t|ftus|us ft": 1200 / 3937,
    r"fm|fath|fathoms?": 1.8288,
}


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
    return "up" if UPWARD.search(names) and "depth" not in names else None


def depth_per_value_m(path: Path, labels: Labels, positive: str | None) -> tuple[float, list[str]]:
    """The factor that turns the grid's values into metres of water, and warnings on any doubt."""
    warnings = []
    stated = stated_direction(labels)
    if not (positive or stated):
        raise InputError(
            f"{path}: does not say whether its values are heights or depths. Set "
            "chart.depth_positive to 'up' if the sea floor is negative, as in GEBCO, ETOPO and "
            "EMODnet, or to 'down' if it is positive."
        )
    if positive and stated and positive != stated:
        warnings.append(
            f"{path}: says that its values are positive {stated}, but they are read as "
            f"positive {positive}, as chart.depth_positive asks."
        )
    if not (unit := labels.get("units", "").strip()):
        warnings.append(f"{path}: names no unit, so its values are read as metres.")
    sign = -1.0 if (positive or stated) == "up" else 1.0
    return sign * _metres_per(path, unit or "m"), warnings


def _metres_per(path: Path, unit: str) -> float:
    for spellings, metres in METRES_PER_UNIT.items():
        if re.fullmatch(rf"({spellings})( (above|below) .*)?", unit.lower().replace("_", " ")):
            return metres
    raise InputError(
        f"{path}: its values are in {unit!r}, which is no known unit of depth. "
        "Give a grid in metres, feet or fathoms."
    )
