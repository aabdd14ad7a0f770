"""From an area file, or a dict of the same shape, to an `Area`."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from fleetroute.common.messages import first_few, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.read.area.costs import asked_of_sites, check_objective, with_plain_costs
from fleetroute.read.area.cross_checks import (
    check_clock,
    check_port_row,
    check_ports,
    check_positions,
    check_site,
    clock_warnings,
    gear_warnings,
    weather_warnings,
)
from fleetroute.read.area.draughts import draught_warnings, for_every_vessel, with_min_depth
from fleetroute.read.area.error_text import explain, explain_unknown_key
from fleetroute.read.area.fields import find_file
from fleetroute.read.area.rosters import check_day_boats
from fleetroute.read.area.schema import (
    Area,
    AreaFile,
    ChartSettings,
    Draught,
    ForecastFile,
    Name,
    Port,
    Section,
    SiteFile,
    SolverSettings,
    Vessel,
    is_blank,
)
from fleetroute.read.area.windows import with_merged_windows
from fleetroute.read.files.yaml import Document, read_yaml
from fleetroute.read.sites.fleet_columns import Asked
from fleetroute.read.sites.records import NoSitesError, frame_records, inline_records
from fleetroute.read.sites.site import Site
from fleetroute.read.sites.site_file import ReadOptions, read_site_file
from fleetroute.read.sites.site_list import SiteList, read_with_units
from fleetroute.read.values.positions import Position

SectionT = TypeVar("SectionT", bound=Section)


def load_area(
    source: str | PathLike[str] | Mapping[str, Any],
    *,
    tell: Callable[[str], None] = lambda note: None,
) -> Area:
    """Read and check a whole job. Paths in a dict start from the current folder.

    `tell` is given a line on how each file of sites or ports was read.
    """
    document = Document(source) if isinstance(source, Mapping) else read_area_file(source)
    return area_of(document, tell=tell)


def area_of(document: Document, *, tell: Callable[[str], None]) -> Area:
    """The job in an area file that has been parsed."""
    # The ports come first, since a vessel may start in one. The note on the sites still leads.
    port_notes: list[str] = []
    ports, port_warnings = _read_ports(document.data.get("ports"), document, port_notes.append)
    data, costs = with_plain_costs(document)
    named = {port.name: Position(port.lat, port.lon) for port in ports}
    settings = _validate(AreaFile, data, document, ports=named)
    draughts = {vessel.name: vessel.draught_m for vessel in settings.vessels}
    chart = with_min_depth(settings.chart, draughts, document)
    check_clock(settings, document)
    clock, asked = settings.clock, asked_of_sites(settings, costs)
    check = partial(check_site, vessels=settings.vessels, clock=clock)
    sites, site_warnings = _read_sites("sites", settings.sites, document, check, tell, asked)
    for note in port_notes:
        tell(note)
    given = {key: getattr(settings, key) for key in settings.model_fields_set}
    given["sites"] = tuple(with_merged_windows(site, clock) for site in sites)
    given["ports"], given["chart"] = ports, chart
    if path := document.path:
        given = {"name": path.stem, "output": Path("out", path.stem)} | given
    area = Area.model_construct(**given)
    for check_area in (check_ports, check_day_boats, check_positions, check_objective):
        check_area(area, document)
    warnings = (*site_warnings, *port_warnings, *_warnings(area))
    place = document.place("solver", "method")
    return area.model_copy(update={"warnings": warnings, "method_place": place})


def _warnings(area: Area) -> list[str]:
    # What the files of a forecast hold is known only once they are opened.
    weather = [] if area.forecast else weather_warnings(area.vessels, ())
    return [*clock_warnings(area), *gear_warnings(area), *draught_warnings(area), *weather]


def load_chart_settings(path: str | PathLike[str]) -> ChartSettings:
    """Read the `chart` key of an area file, at the depth that its deepest vessel needs."""
    document = read_area_file(path)
    # A misspelt or badly indented `chart` must not fall back on the defaults.
    unknown = [key for key in document.data if key not in AreaFile.model_fields]
    refuse_all([f"{document.place(key)}: {explain_unknown_key(key, AreaFile)}" for key in unknown])
    chart = {"chart": document.data.get("chart")}
    settings = _validate(_ChartOnly, chart, document).chart
    draughts = _draughts(document)
    return for_every_vessel(with_min_depth(settings, draughts, document), draughts)


def _draughts(document: Document) -> dict[str, float | None]:
    """By vessel. A fleet with no draught is not read, as its faults do not bear on the chart."""
    vessels = document.data.get("vessels")
    listed = vessels if isinstance(vessels, list) else [vessels]
    if not any(isinstance(vessel, Mapping) and "draught_m" in vessel for vessel in listed):
        return {}
    hulls = _validate(_HullsOnly, {"vessels": vessels}, document).vessels
    return {hull.name: hull.draught_m for hull in hulls}


def chart_with(
    source: str | PathLike[str] | Mapping[str, Any] | None, **given: float | None
) -> ChartSettings:
    """An area file's chart, or one from a dict of its keys, with the given keys laid over it."""

    def validated(keys: Mapping[str, Any]) -> ChartSettings:
        document = Document({"chart": dict(keys)})
        chart = _validate(_ChartOnly, document.data, document).chart
        return with_min_depth(chart, {}, document)

    typed = {key: value for key, value in given.items() if value is not None}
    if source is None or isinstance(source, Mapping):
        settings = validated(source or {})
    else:
        settings = load_chart_settings(source)
    checked = validated({"clearance_m": settings.clearance_m, **typed})
    return settings.overlaid({key: getattr(checked, key) for key in typed})


def passage_area(
    origin: Position,
    destination: Position,
    chart: ChartSettings,
    forecast: Sequence[str | PathLike[str]] = (),
    depart: datetime | None = None,
    speed_kn: float | None = None,
) -> Area:
    """A single passage, as a job of one vessel and one site."""
    if forecast and depart is None:
        raise InputError(
            "A forecast needs the date and time of departure. Give it as in "
            "--depart 2027-05-21T06:00, or as `depart` from Python."
        )
    vessel = Vessel.model_construct(name="Vessel", start=origin)
    area = Area.model_construct(
        name="Passage",
        vessels=(vessel.model_copy(update={"speed_kn": speed_kn or vessel.speed_kn}),),
        sites=(Site(name="Destination", lat=destination.lat, lon=destination.lon),),
        chart=chart,
        depart=depart,
        solver=SolverSettings(method="greedy"),
    )
    return with_forecast(area, forecast)


def with_forecast(area: Area, files: Sequence[str | PathLike[str]]) -> Area:
    """The area with these forecast files, if any, in place of its own."""
    if not files:
        return area
    entries = tuple(ForecastFile(file=find_file(Path(file), Path())) for file in files)
    answered = weather_warnings(area.vessels, ())
    warnings = tuple(warning for warning in area.warnings if warning not in answered)
    return area.model_copy(update={"forecast": entries, "warnings": warnings})


class _ChartOnly(Section):
    chart: ChartSettings = ChartSettings()


class _Hull(Section, extra="ignore"):
    name: Name
    draught_m: Draught = None


class _HullsOnly(Section):
    vessels: tuple[_Hull, ...] = ()


class _PortsOnly(Section):
    ports: tuple[Port, ...]


def read_area_file(path: str | PathLike[str]) -> Document:
    if not isinstance(path, str | PathLike):
        raise InputError(f"{quoted(path)} is not an area. Give the path of a YAML file, or a dict.")
    document = read_yaml(Path(path))
    if not isinstance(document.data, dict):
        raise InputError(
            f"{path}: this is not an area file. Give a YAML file with the keys sites and vessels."
        )
    return document


def _folder(document: Document) -> Path:
    return document.path.parent if document.path else Path()


def _validate(
    section: type[SectionT], data: object, document: Document, *keys: str, **context: object
) -> SectionT:
    try:
        return section.model_validate(data, context={"folder": _folder(document), **context})
    except ValidationError as error:
        raise InputError(first_few(explain(error, document, keys), "\n")) from None


def _read_ports(
    value: Any, document: Document, tell: Callable[[str], None]
) -> tuple[tuple[Port, ...], list[str]]:
    if is_blank("ports", value):
        return (), []
    if isinstance(value, Mapping) and value.keys() & Port.model_fields:
        value = [value]
    if isinstance(value, list | tuple):
        return _validate(_PortsOnly, {"ports": value}, document).ports, []
    try:
        check = partial(check_port_row, seen=set())
        found = _read_sites("ports", value, document, check, tell, Asked())
    except NoSitesError:
        raise InputError(
            f"{document.place('ports')}: there are no ports in this list. "
            "Give at least one, with name, lat and lon, or leave out `ports`."
        ) from None
    ports, warnings = _as_ports(found.sites, document.place("ports"))
    return ports, [*found.warnings, *warnings]


def _read_sites(
    key: str,
    value: Any,
    document: Document,
    check: Callable[[Site], None],
    tell: Callable[[str], None],
    asked: Asked,
) -> SiteList:
    place = document.place(key)
    read = partial(read_with_units, place=place, check=check, asked=asked)
    if isinstance(value, list | tuple):
        return read(list(inline_records(value, document)))[0]
    if hasattr(value, "itertuples"):  # a DataFrame, told without importing pandas
        return read(list(frame_records(value, place)))[0]
    options = ReadOptions()
    if isinstance(value, Mapping):
        given = _validate(SiteFile, value, document, key)
        options = ReadOptions(**{name: own for name, own in given if name != "file"})
        value = given.file
    try:
        path = find_file(value, _folder(document))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return read_site_file(
        path, options, check=check, asked=asked, gives_hints=key == "sites", tell=tell
    )


def _as_ports(sites: Sequence[Site], place: str) -> tuple[tuple[Port, ...], list[str]]:
    """The ports, and a warning if the list has columns that only a site could use."""
    given = set().union(*(site.model_fields_set for site in sites))
    unused = first_few(sorted(given - {*Port.model_fields, "extra"}))
    warning = f"{place}: a port has a name, a position and hours. These were not used: {unused}."
    ports = (Port(name=s.name, lat=s.lat, lon=s.lon, hours=s.hours or 0.0) for s in sites)
    return tuple(ports), [warning] if unused else []
