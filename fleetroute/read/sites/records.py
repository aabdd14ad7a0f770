"""Site lists of every source, brought to one shape: records of named text fields."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.yaml import Document
from fleetroute.read.sites.job_columns import FLEET_ROLES, JOB_ROLES, fleet_role, missing_kind
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES, role_of
from fleetroute.read.sites.titles import Unit
from fleetroute.read.values.crs import wgs84_transformer
from fleetroute.read.values.money import as_yaml_reads
from fleetroute.read.values.numbers import number_text
from fleetroute.read.values.positions import Position, parse_line, parse_position
from fleetroute.read.values.windows import reads_as_windows

_GAPS = ("nan", "NaT", "<NA>")
_NOT_PAIRS = (
    "`windows` changes the plan only as a list of pairs, like [[6, 9], [18.5, 21.5]], "
    "and was only copied"
)


class Record(NamedTuple):
    """One entry of a site list, and how a message points to it."""

    place: str
    fields: dict[str, str]
    problem: str = ""  # why it cannot be a site, where its reader already knows
    job_roles: frozenset[str] = frozenset()  # those of JOB_ROLES that count among its fields
    points: Sequence[Position] = ()  # of a line that is given whole
    notes: Sequence[str] = ()  # for warnings
    typed: Mapping[str, str] = {}  # by title, what `value` or `needs` holds if it counts
    units: Mapping[str, Unit] = {}  # by role, where a title gives one

    def job_value(self, role: str) -> str:
        return self.fields.get(role, "") if role in self.job_roles else ""

    @property
    def has_position(self) -> bool:
        return bool(self.points) or any(
            text for title, text in self.fields.items() if role_of(title) in ("lat", "lon")
        )


class NoSitesError(InputError):
    """The list is sound, but holds nothing."""


class UnreadLinesError(InputError):
    """The file cannot be read as it is, but could be as lines: by these columns, or its shapes."""

    def __init__(self, message: str, columns: Mapping[str, Sequence[str]] | None = None) -> None:
        super().__init__(message)
        self.columns = columns or {}


class Listing(NamedTuple):
    """The records of a file, and what the user should know about how they were read."""

    records: list[Record]
    warnings: list[str]
    end_columns: Mapping[str, Sequence[str]] = {}  # that look like ends of lines, but are not read
    has_unread_lines: bool = False
    source: str = ""  # the file, with its sheet or layer
    used: Mapping[str, Sequence[str]] = {}  # by role, the titles of the columns that were read


def titles_in(records: Iterable[Record]) -> list[str]:
    """The titles of all the records' fields, in the order in which they first come."""
    layouts = dict.fromkeys(tuple(record.fields) for record in records)
    return list(dict.fromkeys(title for layout in layouts for title in layout))


def inline_records(entries: Sequence[Any], document: Document) -> Iterator[Record]:
    """The entries of a list under the `sites` key."""
    for index, entry in enumerate(entries):
        place = document.place("sites", index)
        if not isinstance(entry, Mapping):
            raise InputError(
                f"{place}: {quoted(entry)} is not a site. "
                "Write it like {name: Skrova, lat: 68.15, lon: 14.68}."
            )
        yield _record(place, entry)


def frame_records(frame: Any, place: str) -> Iterator[Record]:
    """The rows of a DataFrame, or the points and lines of a GeoDataFrame in any CRS."""
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if hasattr(frame, "to_crs"):
        frame = _with_position_columns(frame, place)
    cells = frame.astype(object).where(frame.notna(), None)
    for label, *values in cells.itertuples(name=None):
        yield _record(f"{place}, row {label}", dict(zip(frame.columns, values, strict=True)))


def _record(place: str, entry: Mapping[Any, Any]) -> Record:
    """Here a key for lines, order or priority counts, unless its value is of another kind."""
    fields, roles, notes, typed, line = {}, set(), [], {}, None
    for key, value in entry.items():
        title, text = str(key), _text(key, value)
        if (role := _job_role(title)) == "windows":
            if windows := _windows_text(value):
                roles.add(title := role)
                text = windows
            elif reads_as_windows(text) or (isinstance(value, list | tuple) and value):
                notes.append(_NOT_PAIRS)
        elif role and text and (kind := missing_kind(role, value, text)):
            notes.append(f"where {quoted(title)} is not {kind}, it does not change the plan")
        elif role == "line" and text:
            line = value
            continue
        elif role and text:
            roles.add(title := role)
        elif role:
            continue
        elif role := fleet_role(title):
            typed[title] = _fleet_text(role, value)
        fields[title] = text
    record = Record(place, fields, job_roles=frozenset(roles), notes=notes, typed=typed)
    try:
        return record if line is None else _with_line(record, line)
    except InputError as error:
        return record._replace(problem=str(error))


def _job_role(title: str) -> str | None:
    role = "_".join(title.casefold().split())
    return role if role in JOB_ROLES and role not in ("end_position", *FLEET_ROLES) else None


def _windows_text(value: Any) -> str:
    """A list of pairs as a file would have it. Nothing else counts as windows."""
    if not _is_list(value) or not all(_is_list(pair) and len(pair) == 2 for pair in value):
        return ""
    return "; ".join("/".join(_text("earliest", end) for end in pair) for pair in value)


def _is_list(value: object) -> bool:
    return isinstance(value, Collection) and not isinstance(value, str | bytes | Mapping)


def _fleet_text(role: str, value: Any) -> str:
    """How a `value` or `needs` reads if it counts."""
    if value is None or str(value) in (*_GAPS, "~", "null"):
        return ""
    if role == "value":
        return as_yaml_reads(value.strip()) if isinstance(value, str) else number_text(value)
    if _is_list(value):
        return "; ".join(map(str, value))
    return number_text(value) if isinstance(value, float) else str(value).strip()


def _with_line(record: Record, line: Any) -> Record:
    points = parse_line(list(line))
    position = {t: role for t in record.fields if (role := role_of(t)) in ("lat", "lon")}
    given = {role: record.fields[title] for title, role in position.items()}
    if any(given.values()) and parse_position(given) != points[0]:
        raise InputError("lat and lon are not the first point of its line. Leave them out.")
    fields = {title: text for title, text in record.fields.items() if title not in position}
    return record._replace(fields=fields, points=points)


def _with_position_columns(frame: Any, place: str) -> Any:
    """The geometry is the position: it replaces any columns that claim to be."""
    import shapely

    if getattr(frame, "crs", None) is None:
        raise InputError(f"{place}: the GeoDataFrame has no CRS. Declare one with set_crs().")
    for label, kind in frame.geom_type.dropna().items():
        if kind not in ("Point", "LineString"):
            raise InputError(
                f"{place}, row {label}: this is a {kind}. Give each site as a Point or LineString."
            )
    try:
        move = wgs84_transformer(frame.crs).transform
        moved = shapely.transform(frame.geometry.to_numpy(), move, interleaved=False)
        shapes = type(frame.geometry)(moved, index=frame.index)
    except RuntimeError as error:  # pyproj's errors
        raise InputError(f"{place}: its CRS cannot become WGS84 ({error}). Set another.") from None
    stale = [title for title in frame.columns if role_of(str(title)) in ("lat", "lon")]
    rest = frame.drop(columns=[frame.geometry.name, *stale])
    is_line = (shapes.geom_type == "LineString").to_numpy()
    points = shapes.where(~is_line, None)
    rest = rest.assign(lat=points.y.to_numpy(), lon=points.x.to_numpy())
    if not is_line.any():
        return rest
    lines = [
        [(lat, lon) for lon, lat, *_ in shape.coords] if own else None
        for shape, own in zip(shapes, is_line, strict=True)
    ]
    return rest.rename(columns={"line": "line (2)"}).assign(line=lines)


def _text(title: object, value: object) -> str:
    """A value as a person would type it. pandas has its own ways with gaps and durations."""
    has_role = role_of(str(title)) in OPTIONAL_ROLES or _job_role(str(title))
    if has_role and not isinstance(value, str):
        if str(value) in _GAPS:
            return ""
        if isinstance(value, timedelta):
            return str(value / timedelta(hours=1))
        if isinstance(value, float):  # a gap turns a column of vessels' numbers into floats
            return number_text(value)
    return "" if value is None else str(value).strip()
