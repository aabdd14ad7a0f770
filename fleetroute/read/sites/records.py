"""Site lists of every source, brought to one shape: records of named text fields."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.files.yaml import Document
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES, role_of


class Record(NamedTuple):
    """One entry of a site list, and how a message points to it."""

    place: str
    fields: dict[str, str]
    problem: str = ""  # why it cannot be a site, where its reader already knows


class Listing(NamedTuple):
    """The records of a file, and what the user should know about how they were read."""

    records: list[Record]
    warnings: list[str]


def inline_records(entries: Sequence[Any], document: Document) -> Iterator[Record]:
    """The entries of a list under the `sites` key."""
    for index, entry in enumerate(entries):
        place = document.place("sites", index)
        if not isinstance(entry, Mapping):
            raise InputError(
                f"{place}: {quoted(entry)} is not a site. "
                "Write it like {name: Skrova, lat: 68.15, lon: 14.68}."
            )
        yield Record(place, {str(key): _text(key, value) for key, value in entry.items()})


def frame_records(frame: Any, place: str) -> Iterator[Record]:
    """The rows of a DataFrame, or the points of a GeoDataFrame in any CRS."""
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if hasattr(frame, "to_crs"):
        frame = _with_position_columns(frame, place)
    cells = frame.astype(object).where(frame.notna(), None)
    for label, *values in cells.itertuples(name=None):
        fields = zip(map(str, frame.columns), map(_text, frame.columns, values), strict=True)
        yield Record(f"{place}, row {label}", dict(fields))


def _with_position_columns(frame: Any, place: str) -> Any:
    """The geometry is the position: it replaces any columns that claim to be."""
    if getattr(frame, "crs", None) is None:
        raise InputError(f"{place}: the GeoDataFrame has no CRS. Declare one with set_crs().")
    for label, kind in frame.geom_type.dropna().items():
        if kind != "Point":
            raise InputError(f"{place}, row {label}: this is a {kind}. Give each site as a Point.")
    try:
        points = frame.geometry.to_crs(4326)
    except RuntimeError as error:  # pyproj's errors
        raise InputError(f"{place}: its CRS cannot become WGS84 ({error}). Set another.") from None
    stale = [title for title in frame.columns if role_of(str(title)) in ("lat", "lon")]
    rest = frame.drop(columns=[frame.geometry.name, *stale])
    return rest.assign(lat=points.y.to_numpy(), lon=points.x.to_numpy())


def _text(title: object, value: object) -> str:
    """A value as a person would type it. pandas has its own ways with gaps and durations."""
    if role_of(str(title)) in OPTIONAL_ROLES and not isinstance(value, str):
        if str(value) in ("nan", "NaT", "<NA>"):
            return ""
        if isinstance(value, timedelta):
            return str(value / timedelta(hours=1))
        if isinstance(value, float):  # a gap turns a column of vessels' numbers into floats
            return str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
