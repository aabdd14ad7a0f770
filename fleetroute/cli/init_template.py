"""The commented area file that `fleetroute init` writes."""

import json
import os
from collections.abc import Mapping, Sequence
from datetime import datetime
from pathlib import Path

from fleetroute.read.area import ChartSettings, Site
from fleetroute.read.area.clock import in_utc
from fleetroute.read.sites.job_columns import fleet_role
from fleetroute.read.sites.site_file import ReadOptions
from fleetroute.read.sites.table.position_columns import as_yaml
from fleetroute.read.values.gear import gear_key

_TEMPLATE = """\
# Positions are latitude, then longitude: [68.232, 14.568] or 68°13.9'N 014°34.1'E.
name: {name}

sites:
{sites}

# These vessels are stand-ins, and start at one of the sites. Give each its own name and port.
vessels:
{vessels}
    # end: start          # or a port or position; without it, a vessel stops at its last site
    # max_hours: 30
    # max_range_nm: 250
    # capacity: 12        # in the unit of the sites' catch; emptied at each port call
    # max_trip_h: 120     # from one port to the next
    # work_speed_kn: 4    # along sites that are lines
    # cost_per_nm: 18     # there are also cost_per_h and cost_if_used
    # draught_m: 4.5      # counts where the chart has depths
{has}
# objective: {objective}

{depart}
# timezone: Europe/Oslo   # of dates and work hours; UTC without it
# work_hours: 07:00-19:00 # or daylight
# in_port: 19:00-06:00    # for day boats, which lie in one of the ports then
# days_off: [Sun]
# sites_per_day: 6
# hours_per_site: 0.5     # for sites with no hours of their own
# sites_per_vessel: 8

# ports:                  # where vessels may unload; or a file, as for sites
#   - {{name: Bodø, lat: 67.29, lon: 14.38, hours: 12}}

chart:
  land: osm               # or gshhg, which has lakes; none; or a file of polygons
  # clearance_m: 200      # the distance to keep from land; once given, it holds in narrows too
  # min_clearance_m: 50   # unless this allows less in a narrows that is a short cut
  # seamarks: area.seamarks.json   # rocks, wrecks and canals, from `fleetroute download`
  # fairways: [river.gpx] # lines that you know to be navigable, such as up a river

# solver:
#   time_limit_s: 10      # without it, the same file always gives the same plan
"""
_EXAMPLE_SITES = """\
  - {name: Skrova bank, lat: 68.12, lon: 14.70}
  - {name: Henningsvær deep, lat: 68.11, lon: 14.20}
  - {name: Vestfjorden, lat: 68.00, lon: 14.50}"""
_COST = "cost         # the least cost; without it, the last vessel is done soonest"
_PROFIT = "profit       # only the sites whose value pays; or cost, for all at the least cost"
_STAND_INS = ("Vessel 1", "Vessel 2")
_MOST_GEAR_SHOWN = 12
_STARTS_TRIED = 50
_OPEN_WATER_DEG = 0.02


def example_area() -> str:
    return _filled("Vestfjorden", _EXAMPLE_SITES, _STAND_INS, (68.0, 14.5), None, {})


def starter_area(sites: Sequence[Site], path: Path, options: ReadOptions, *, folder: Path) -> str:
    """An area file for these sites, to be kept in `folder`."""
    try:
        file = Path(os.path.relpath(path.resolve(), folder.resolve()))
    except ValueError:  # on another drive
        file = path.resolve()
    keys = {
        "file": file.as_posix(),
        "sheet": options.sheet,
        "crs": options.crs and options.crs.srs,
        "lines": options.lines,
        "date_order": options.date_order,
        "encoding": options.encoding,
    }
    given = [f"{key}: {_scalar(value)}" for key, value in keys.items() if value not in (None, "")]
    if options.columns:
        given.append(as_yaml(options.columns))
    source = "\n".join(f"  {line}" for line in given)
    named = list(dict.fromkeys(site.assigned_to for site in sites if site.assigned_to))
    moments = [moment for site in sites for moment in (site.earliest, site.latest)]
    moments += [opens for site in sites for opens, _ in site.windows]
    first = min((in_utc(each) for each in moments if isinstance(each, datetime)), default=None)
    start = _start(sites)
    position = start.lat, start.lon
    return _filled(path.stem, source, named or _STAND_INS, position, first, _fleet_cells(sites))


def _fleet_cells(sites: Sequence[Site]) -> dict[str, list[str]]:
    """What the list has under `value` and `needs`, which count only once the user asks."""
    cells: dict[str, list[str]] = {"value": []} if any(site.value for site in sites) else {}
    for title, text in (item for site in sites for item in site.extra.items()):
        if text and (role := fleet_role(title)):
            cells.setdefault(role, []).append(text)
    return cells


def _filled(
    name: str,
    sites: str,
    names: Sequence[str],
    start: tuple[float, float],
    day: datetime | None,
    cells: Mapping[str, Sequence[str]],
) -> str:
    position = f"[{start[0]:.6f}, {start[1]:.6f}]"
    vessels = [f"  - name: {_scalar(n)}\n    start: {position}\n    speed_kn: 10" for n in names]
    depart = f"depart: {day:%Y-%m-%d}T00:00" if day else "# depart: 2027-02-01T06:00"
    return _TEMPLATE.format(
        name=_scalar(name),
        sites=sites,
        vessels="\n".join(vessels),
        depart=depart,
        has=_has_line(cells.get("needs", ())),
        objective=_PROFIT if "value" in cells else _COST,
    )


def _has_line(needs: Sequence[str]) -> str:
    gear = {gear_key(name): name.strip() for cell in needs for name in cell.split(";")}
    names = [name for name in gear.values() if name and name.isprintable()][:_MOST_GEAR_SHOWN]
    line = f"    # has: {_scalar(names)}  # once one vessel says this, the sites' needs count\n"
    return line if names else ""


def _scalar(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)  # JSON is YAML, with every mark quoted


def _start(sites: Sequence[Site]) -> Site:
    """A central site in open water. The first of a list may well lie ashore, or in a pond."""
    import numpy as np
    import shapely

    from fleetroute.chart import tiles
    from fleetroute.chart.chart import open_chart
    from fleetroute.common.geodesy import to_vectors

    vectors = to_vectors(np.array([(site.lon, site.lat) for site in sites]))
    by_centre = np.argsort(-vectors @ vectors.mean(axis=0), kind="stable")
    tried = [sites[index] for index in by_centre[:: len(sites) // _STARTS_TRIED + 1]]
    land = open_chart(ChartSettings()).layers[0]

    def room_deg(site: Site) -> float:
        point = shapely.Point(site.lon, site.lat)
        near = tiles.tiles_near(shapely.bounds([point]), 0.0)[1]
        gaps = [shapely.distance(point, land.pieces(int(tile))) for tile in near]
        return min(float(gap.min(initial=_OPEN_WATER_DEG)) for gap in gaps)

    return max(tried, key=room_deg)
