"""routes.geojson: an RFC 7946 FeatureCollection, longitude first and cut at the antimeridian."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from itertools import groupby
from typing import TYPE_CHECKING, Any

from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import split_at_antimeridian
from fleetroute.result.plan import Narrows, Place, PlanData, PortCall, Stop, Unvisited, VesselPlan
from fleetroute.write.days import days_of
from fleetroute.write.plan_json import narrows_record
from fleetroute.write.precision import DEGREES, HOURS, MONEY_FIELDS, rounded
from fleetroute.write.voyage import given_lines, sailed_line

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

Json = dict[str, Any]


def routes_geojson(plan: PlanData) -> str:
    """One feature on each line, so that the file can be read and compared as text."""
    lines = (json.dumps(each, ensure_ascii=False, allow_nan=False) for each in _features(plan))
    return '{"type": "FeatureCollection", "features": [\n' + ",\n".join(lines) + "\n]}\n"


def routes_frame(plan: PlanData) -> GeoDataFrame:
    """The features of kind `route`, as a table."""
    from geopandas import GeoDataFrame
    from shapely.geometry import shape

    routes = [_route(plan, voyage) for voyage in plan.vessels if voyage.sails]
    return GeoDataFrame(
        [route["properties"] for route in routes],
        columns=["vessel", "distance_nm", "finish_h", "sites", *_money_fields(plan)],
        geometry=[shape(route["geometry"]) for route in routes],
        crs="EPSG:4326",
    )


def _features(plan: PlanData) -> Iterator[Json]:
    yield from (_route(plan, voyage) for voyage in plan.vessels if voyage.sails)
    for voyage in plan.vessels:
        for approach in voyage.approaches:
            least = rounded(approach, "least_clearance_m")
            yield _feature("approach", _line(approach.lonlat), vessel=voyage.name, **least)
        for part in voyage.fairways:
            yield _feature("fairway", _line(part.lonlat), vessel=voyage.name, name=part.name)
        for lane in voyage.lanes:
            yield _feature(lane.kind, _line(lane.lonlat), vessel=voyage.name, name=lane.name)
    yield from _site_lines(plan)
    for voyage in plan.vessels:
        yield _harbour("start", voyage.start, voyage.name)
        yield from _activities(plan, voyage)
        if voyage.end:
            yield _harbour("end", voyage.end, voyage.name)
    for site in plan.unvisited:
        yield _site(plan, site, vessel=None, order=None)
    for done in plan.done:
        yield _site(plan, done, vessel=done.vessel, order=None, kind="done")
    yield from (_port_call(call, call.vessel, kind="done_call") for call in plan.done_calls)
    for narrows in plan.narrows:
        facts = narrows_record(narrows)
        del facts["lat"], facts["lon"]
        yield _feature("narrows", _point(narrows), **facts)


def _activities(plan: PlanData, voyage: VesselPlan) -> Iterator[Json]:
    """The sites, and then the port calls. Those of a day boat have their day."""
    days = {n: {"day": str(day.date)} for day in days_of(plan, voyage) for n in day.activities}
    numbered = list(enumerate(voyage.activities))
    stops = ((number, each) for number, each in numbered if isinstance(each, Stop))
    for order, (number, stop) in enumerate(stops, start=1):
        yield _site(plan, stop, vessel=voyage.name, order=order, **days.get(number, {}))
    for number, call in numbered:
        if isinstance(call, PortCall):
            night = {"night": call.is_night} if voyage.is_day_boat else {}
            yield _port_call(call, voyage.name, "port_call", **days.get(number, {}), **night)


def _money_fields(plan: PlanData) -> tuple[str, ...]:
    return MONEY_FIELDS if plan.has_money else ()


def _route(plan: PlanData, voyage: VesselPlan) -> Json:
    figures = rounded(voyage, "distance_nm", "finish_h", *_money_fields(plan))
    sites = [stop.site for stop in voyage.stops]
    return _feature("route", _line(voyage.lonlat), vessel=voyage.name, **figures, sites=sites)


def _site_lines(plan: PlanData) -> Iterator[Json]:
    """Each runs the way that it is sailed. One that is not visited is as it was given."""
    for voyage in plan.vessels:
        for order, stop in enumerate(voyage.stops, start=1):
            if len(line := sailed_line(voyage, stop)):
                visit = {"vessel": voyage.name, "order": order, **rounded(stop, "line_nm")}
                yield _feature("line", _line(line), name=stop.site, **visit)
    given = given_lines(plan)
    for name in (site.site for site in plan.unvisited if site.site in given):
        yield _feature("line", _line(given[name]), name=name, vessel=None, order=None, line_nm=None)


def _harbour(kind: str, place: Place, vessel: str) -> Json:
    return _feature(kind, _point(place), vessel=vessel, **rounded(place, "moved_m"))


def _port_call(call: PortCall, vessel: str, kind: str = "port_call", **more: Any) -> Json:
    figures = rounded(call, "arrive_h", "leave_h", "landed", "moved_m")
    return _feature(kind, _point(call), name=call.port, vessel=vessel, **figures, **more)


def _site(
    plan: PlanData,
    site: Stop | Unvisited,
    *,
    vessel: str | None,
    order: int | None,
    kind: str = "site",
    **more: Any,
) -> Json:
    feature = _feature(
        kind,
        _point(site),
        name=site.site,
        vessel=vessel,
        order=order,
        arrive_h=round(site.arrive_h, HOURS) if isinstance(site, Stop) else None,
        reason=site.reason if isinstance(site, Unvisited) else None,
        **rounded(site, "moved_m", *(["value"] if plan.objective == "profit" else [])),
        **more,
    )
    properties = feature["properties"]
    for column, value in site.extra.items():
        while column in properties:  # the user's `vessel` must not pass for the plan's
            column = f"site_{column}"
        properties[column] = value
    return feature


def _feature(kind: str, geometry: Json, **properties: Any) -> Json:
    return {"type": "Feature", "properties": {"kind": kind, **properties}, "geometry": geometry}


def _point(place: Place | Narrows) -> Json:
    return {"type": "Point", "coordinates": [round(place.lon, DEGREES), round(place.lat, DEGREES)]}


def _line(lonlat: Floats) -> Json:
    parts = [_coordinates(part) for part in split_at_antimeridian(lonlat)]
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}


def _coordinates(line: Floats) -> list[tuple[float, float]]:
    written = ((round(lon, DEGREES), round(lat, DEGREES)) for lon, lat in line.tolist())
    points = [point for point, _ in groupby(written)]
    if len(points) == 1:
        # A site at its vessel's start. GIS tools reject a line of no length: give it a centimetre.
        lon, lat = points[0]
        points.append((lon, round(lat - math.copysign(10**-DEGREES, lat), DEGREES)))
    return points
