"""A plan, and a check's findings, as tables for Python."""

from typing import Any

import pandas as pd
from geopandas import GeoDataFrame, points_from_xy

from fleetroute.checking.findings import Verdict
from fleetroute.result.plan import PlanData, Stop, Unvisited
from fleetroute.write.schedule import free_titles, schedule_table

_TEXT_COLUMNS = ("vessel", "kind", "site", "label", "lanes", "day")
_STOP_FIGURES = ("arrive_h", "wait_h", "leave_h", "catch", "end_lat", "end_lon", "line_nm")
_SITE_COLUMNS = (
    *("site", "status", "vessel", "order", "lat", "lon", "moved_m"),
    *(*_STOP_FIGURES, "reason"),
)
_FINDING_COLUMNS = (
    *("route", "leg", "start_name", "end_name", "kind", "obstacle"),
    *("crosses", "metres", "is_violation", "lat", "lon"),
)


def schedule_frame(plan: PlanData) -> pd.DataFrame:
    """schedule.csv, with numbers and dates as such. The user's own columns stay text."""
    columns, titles, rows = schedule_table(plan)
    frame = pd.DataFrame([[c or None for c in row] for row in rows], columns=[*columns, *titles])
    for column in columns:
        event, _, unit = column.rpartition("_")
        if unit == "utc":
            frame[column] = pd.to_datetime(frame[column], utc=True, format="ISO8601")
        elif unit == "local":  # by way of UTC, since a local hour comes twice in autumn
            frame[column] = frame[f"{event}_utc"].dt.tz_convert(plan.timezone)
        elif column not in _TEXT_COLUMNS and unit != "dm":
            frame[column] = frame[column].astype(float)
    return frame.astype({column: "Int64" for column in ("order", "trip") if column in columns})


def sites_frame(plan: PlanData) -> GeoDataFrame:
    """A row for each site, in the order of the site list."""
    found: list[tuple[Stop | Unvisited, dict[str, Any]]] = [
        *((done, {"status": "done", "vessel": done.vessel}) for done in plan.done),
        *(
            (stop, {"status": "planned", "vessel": voyage.name, "order": order})
            for voyage in plan.vessels
            for order, stop in enumerate(voyage.stops, start=1)
        ),
        *((site, {"status": "unvisited"}) for site in plan.unvisited),
    ]
    listed = {site.name: n for n, site in enumerate(plan._area.sites if plan._area else ())}
    found.sort(key=lambda pair: listed.get(pair[0].site, -1))
    money = ["value"] if plan.objective == "profit" else []
    columns = [*_SITE_COLUMNS, *money]
    frame = pd.DataFrame([vars(site) | own for site, own in found], columns=columns)
    frame = frame.astype({"order": "Int64", **dict.fromkeys([*_STOP_FIGURES, *money], float)})
    titles = list(dict.fromkeys(title for site, _ in found for title in site.extra))
    for title, free in zip(titles, free_titles(titles, [*columns, "geometry"]), strict=True):
        frame[free] = [site.extra.get(title) for site, _ in found]
    return _with_points(frame)


def findings_frame(verdict: Verdict) -> GeoDataFrame:
    rows = [vars(finding) | {"kind": finding.kind.value} for finding in verdict.findings]
    types = {"leg": int, "crosses": bool, "is_violation": bool, "metres": float}
    frame = _with_points(pd.DataFrame(rows, columns=_FINDING_COLUMNS).astype(types))
    frame.attrs["warnings"] = verdict.warnings
    return frame


def _with_points(frame: pd.DataFrame) -> GeoDataFrame:
    return GeoDataFrame(frame, geometry=points_from_xy(frame["lon"], frame["lat"]), crs="EPSG:4326")
