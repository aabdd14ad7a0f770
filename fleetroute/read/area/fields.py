"""How the text of the area file becomes typed values. Each complaint gives cause and remedy."""

import os
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from pathlib import Path

from pydantic import ValidationInfo

from fleetroute.common.messages import first_few, nearest, quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_SPEED_KN, MIN_SPEED_KN
from fleetroute.read.sites.job_columns import END_ROLES, JOB_ROLES
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES
from fleetroute.read.values.numbers import parse_amount, parse_number
from fleetroute.read.values.positions import Position, parse_position, parse_positions


def number_between(least: float, most: float) -> Callable[[object], float]:
    """A parser of numbers in this closed range."""

    def parse(value: object) -> float:
        if not least <= (number := parse_number(value)) <= most:
            raise InputError(f"{number:g} is out of range. Give a number from {least} to {most}.")
        return number

    return parse


def whole_between(least: int, most: int) -> Callable[[object], int]:
    """A parser of whole numbers in this closed range."""

    def parse(value: object) -> int:
        if not (number := parse_number(value)).is_integer() or not least <= number <= most:
            raise InputError(
                f"{quoted(value)} will not do. Give a whole number from {least} to {most:,}."
            )
        return int(number)

    return parse


def parse_start(value: object, info: ValidationInfo) -> Position:
    """A position, or else the name of a port."""
    try:
        return parse_position(value)
    except InputError as error:
        if not isinstance(value, str | int):
            raise
        ports: Mapping[str, Position] = (info.context or {}).get("ports", {})
        if (name := str(value).strip()) in ports:
            return ports[name]
        if sum(map(str.isdigit, name)) >= sum(map(str.isalpha, name)):
            raise
        if not ports:
            raise InputError(f"{error} For a port's name, list the port under `ports`.") from None
        raise InputError(
            f"{quoted(name)} names no port, and is not a position. {port_remedy(name, [*ports])}"
        ) from None


def port_remedy(name: str, names: Sequence[str]) -> str:
    """What to do about a name that is not among those of the ports."""
    if not names:
        return "List it at the top level, like `ports: [{name: Bodø, lat: 67.29, lon: 14.38}]`."
    listed = first_few([quoted(known) for known in names])
    return f"Did you mean {quoted(nearest(name, names))}? The ports are {listed}."


def parse_end(value: object, info: ValidationInfo) -> Position | str:
    """The word `start`, a position, or the name of a port."""
    if isinstance(value, str) and value.strip().casefold() == "start":
        return "start"
    try:
        return parse_start(value, info)
    except InputError as error:
        raise InputError(f"{error} Or write `end: start` to come back.") from None


def one_of(*choices: str) -> Callable[[object], str]:
    """A parser of these words, in any case."""

    def parse(value: object) -> str:
        if (word := parse_text(value).casefold()) not in choices:
            raise InputError(
                f"{quoted(value)} is not known. Did you mean {nearest(word, choices)!r}? "
                f"The choices are {', '.join(choices)}."
            )
        return word

    return parse


def parse_count(value: object) -> int:
    """A whole number of at least 1."""
    if (number := parse_number(value)) < 1 or not number.is_integer():
        raise InputError(f"{number:g} is not a count. Give a whole number of 1 or more.")
    return int(number)


def parse_text(value: object) -> str:
    """Text that is not blank."""
    if not isinstance(value, str | Real | os.PathLike):
        raise InputError(f"{quoted(value)} is not text. If it is meant as text, put it in quotes.")
    if not (text := str(value).strip()):
        raise InputError("this is empty. Give it a value.")
    return text


def parse_columns(value: object) -> dict[str, tuple[str, ...]]:
    """From roles to the titles or numbers of columns. An angle may be spread over several."""
    if not isinstance(value, Mapping):
        raise InputError(
            f"{quoted(value)} is not a set of keys. Write {{lat: Breite, lon: Länge}}."
        )
    parse_role = one_of("name", "lat", "lon", "position", *OPTIONAL_ROLES, *JOB_ROLES)
    columns = {}
    for key, given in value.items():
        role = parse_role(key)
        titles = given if isinstance(given, list | tuple) else [given]
        if not 1 <= len(titles) <= (4 if role.endswith(("lat", "lon")) else 1):
            raise InputError(f"{role} has {len(titles)} columns. Give it one title or number.")
        columns[role] = tuple(map(parse_text, titles))
    if columns.keys() & {"lat", "lon", "position"} not in (set(), {"lat", "lon"}, {"position"}):
        raise InputError(
            "these columns do not make one position. Give both lat and lon, or position alone."
        )
    if columns.keys() & END_ROLES not in (set(), {"end_lat", "end_lon"}, {"end_position"}):
        raise InputError(
            "these columns do not make one end position. "
            "Give both end_lat and end_lon, or end_position alone."
        )
    return columns


def parse_path(value: object) -> Path:
    """A path, in which `~` is the home folder."""
    if "\0" in (text := parse_text(value)):
        raise InputError(f"{quoted(text)} is not a file name. Check the path.")
    return Path(os.path.expanduser(text))  # noqa: PTH111 - pathlib's raises on "~$book.csv"


def find_file(value: object, folder: Path) -> Path:
    """An input file that exists. A relative path starts from `folder`."""
    path = folder / parse_path(value)
    if not os.path.exists(path):  # noqa: PTH110 - pathlib's raises on a name that is too long
        start = "the current folder" if folder == Path() else folder
        fetch = " `fleetroute download` fetches it." if ".seamarks" in path.suffixes else ""
        raise InputError(
            f"there is no file {path}. Check the path; a relative one starts from {start}.{fetch}"
        )
    return path


def parse_land(value: object, info: ValidationInfo) -> str | Path:
    """The name of a built-in coastline, or a file beside the area file."""
    word = value.strip().casefold() if isinstance(value, str) else None
    if word in ("osm", "gshhg", "none"):
        return word
    try:
        return parse_source(value, info)
    except InputError as error:
        raise InputError(f"{error} The other choices are osm, gshhg and none.") from None


def parse_source(value: object, info: ValidationInfo) -> Path:
    """A file or folder of chart data. A relative path starts from the area file."""
    return find_file(value, (info.context or {}).get("folder", Path())).absolute()


def parse_polygon(value: object) -> tuple[Position, ...]:
    """The corners of an area, in order."""
    example = "Write `polygon: [[68.1, 14.2], [68.1, 14.4], [68.0, 14.3]]`, latitude first."
    if len(set(corners := parse_positions(value, "corner", example))) < 3:
        raise InputError(f"an area needs three different corners or more. {example}")
    return corners


def parse_speed_in_waves(value: object) -> tuple[tuple[float, float], ...] | str:
    """The word `constant`, or pairs of wave height in metres and speed in knots."""
    if isinstance(value, str) and value.strip().casefold() == "constant":
        return "constant"
    pairs = list(value.items()) if isinstance(value, Mapping) else value
    if not (
        isinstance(pairs, list | tuple)
        and pairs
        and all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs)
    ):
        raise InputError(
            f"{quoted(value)} is not a table of speeds. Give knots for each wave height in "
            "metres, like {1: 10, 3: 7, 5: 4}, or the word constant."
        )
    parse_knots = number_between(MIN_SPEED_KN, MAX_SPEED_KN)
    table = {parse_amount(metres): parse_knots(knots) for metres, knots in pairs}
    if len(table) < len(pairs):
        raise InputError("a wave height is given twice. Give each height one speed.")
    return tuple(sorted(table.items()))


def as_list(value: object) -> object:
    """A single entry stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]
