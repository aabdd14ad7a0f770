#!/usr/bin/env python3
"""Check a routes.geojson against the land, with none of fleetroute's own code.

Every leg is drawn three ways (geodesic, rhumb line, straight in lon/lat), since plotters
and GIS tools differ. None may touch land, and outside the features of kind "approach" all
keep the clearance. Parts on a feature of kind "fairway" are the user's word, and are not
checked. Each route's stated length must be its WGS84 length, and it must pass its sites in
the stated order. Exits 1 on any fault.

    verify_routes.py out/routes.geojson [--clearance-m 200] [--land FILE]

Needs numpy, shapely, pyproj, and roaring-landmask (built-in land) or geopandas (--land).
"""

import argparse
import json
import sys
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pyproj
import shapely
from shapely.affinity import translate

GEOD = pyproj.Geod(ellps="WGS84")
PIECE_M = 50_000  # legs are checked in pieces, each in a projection centred on it
STEP_M = 500


class Land:
    def __init__(self, polygons):
        self.polygons = polygons
        self.index = shapely.STRtree(polygons)

    def within_box(self, west, south, east, north):
        """Land inside a box whose longitudes may run past +-180."""
        found = []
        for shift in (-360, 0, 360):
            box = (west - shift, south, east - shift, north)
            near = self.polygons[self.index.query(shapely.box(*box))]
            clipped = shapely.make_valid(shapely.clip_by_rect(near, *box))
            found += [translate(g, shift) for g in clipped if not g.is_empty]
        return shapely.get_parts(np.array(found, dtype=object))


@cache
def builtin_land():
    from roaring_landmask import LandmaskProvider, Shapes

    return Land(shapely.get_parts(shapely.from_wkb(bytes(Shapes.wkb(LandmaskProvider.Osm)))))


def file_land(path):
    import geopandas

    return Land(shapely.get_parts(geopandas.read_file(path).to_crs(4326).geometry.to_numpy()))


def lines_of(feature):
    geometry = feature["geometry"]
    if geometry is None:
        return []
    parts = (
        [geometry["coordinates"]] if geometry["type"] == "LineString" else geometry["coordinates"]
    )
    return [np.array(part, dtype=float)[:, :2] for part in parts if part]


def drawings(a, b):
    """The leg from a to b as dense (lon, lat) arrays, one for each way to draw it."""
    azimuth, _, metres = GEOD.inv(*a, *b)
    t = np.linspace(0, 1, int(metres / STEP_M) + 2)
    straight = a + t[:, None] * (b - a)
    y0, y1 = np.arcsinh(np.tan(np.radians([a[1], b[1]])))
    rhumb = np.c_[straight[:, 0], np.degrees(np.arctan(np.sinh(y0 + t * (y1 - y0))))]
    ones = np.ones_like(t)
    lon, lat, _ = GEOD.fwd(a[0] * ones, a[1] * ones, azimuth * ones, metres * t)
    geodesic = np.c_[a[0] + (lon - a[0] + 180) % 360 - 180, lat]
    return geodesic, rhumb, straight


def measure_piece(lines, land, approaches, clearance_m):
    """Metres on land, and the least distance to land outside the approaches."""
    points = np.vstack(lines)
    lon0, lat0 = points.mean(axis=0)
    pad_lat = (2 * clearance_m + 500) / 111_000
    pad = np.array([pad_lat / np.cos(np.radians(np.abs(points[:, 1]).max())), pad_lat])
    box = (*(points.min(axis=0) - pad), *(points.max(axis=0) + pad))
    near = land.within_box(*box)
    if not len(near):
        return 0.0, np.inf
    proj = pyproj.Proj(proj="aeqd", lon_0=lon0, lat_0=lat0, ellps="WGS84")

    def to_plane(geometry):
        dense = shapely.segmentize(geometry, 0.005)
        return shapely.transform(dense, lambda xy: np.c_[proj(*xy.T)])

    shore = shapely.union_all(shapely.make_valid(to_plane(near)))
    drawn = to_plane(np.array([shapely.LineString(line) for line in lines]))
    aground = shapely.length(shapely.intersection(drawn, shore.buffer(-0.5))).max()
    excused = approaches.within_box(*box)
    if len(excused):
        drawn = shapely.difference(drawn, shapely.union_all(shapely.buffer(to_plane(excused), 25)))
    drawn = drawn[~shapely.is_empty(drawn)]
    return aground, shapely.distance(drawn, shore).min(initial=np.inf)


def measure_route(lines, land, approaches, clearance_m):
    aground, least = 0.0, np.inf
    size = PIECE_M // STEP_M
    for line in lines:
        west, south = line.min(axis=0) - (10, 3)
        east, north = np.add(line.max(axis=0), (10, 3))
        local = Land(land.within_box(west, max(south, -90), east, min(north, 90)))
        for a, b in pairwise(line):
            ways = drawings(a, b)
            for i in range(0, len(ways[0]) - 1, size):
                piece = [way[i : i + size + 1] for way in ways]
                on_land, gap = measure_piece(piece, local, approaches, clearance_m)
                aground, least = aground + on_land, min(least, gap)
    return aground, least


def off_fairways(lines, fairways):
    """The runs of legs that do not lie on a fairway."""
    runs = []
    for line in lines:
        legs = shapely.linestrings(np.stack([line[:-1], line[1:]], axis=1))
        on = np.flatnonzero(shapely.covers(fairways, legs))
        runs += [run for run in np.split(line, on + 1) if len(run) > 1]
    return runs


def route_faults(route, sites, land, approaches, fairways, clearance_m):
    lines, stated = lines_of(route), route["properties"]
    if not lines:
        return ["has sites but no line"] if stated["sites"] else []
    if any(np.abs(np.diff(line[:, 0])).max(initial=0) > 180 for line in lines):
        return ["is not cut at the antimeridian"]
    faults = []
    if any(GEOD.inv(*p[-1], *q[0])[2] > 1 for p, q in pairwise(lines)):
        faults.append("has a gap between its parts")
    length_nm = sum(GEOD.line_length(*line.T) for line in lines) / 1852
    if abs(length_nm - stated["distance_nm"]) > 0.01 + 0.001 * length_nm:
        faults.append(f"states {stated['distance_nm']} nm but is {length_nm:.3f} nm long")
    ahead = np.vstack(lines)
    for name in stated["sites"]:
        site = np.broadcast_to(sites[name], ahead.shape)
        hits = np.flatnonzero(GEOD.inv(*ahead.T, *site.T)[2] < 5)
        if not len(hits):
            faults.append(f"does not pass {name} in its stated order")
            break
        ahead = ahead[hits[0] :]
    aground, least = measure_route(off_fairways(lines, fairways), land, approaches, clearance_m)
    if aground > 0:
        faults.append(f"runs {aground:.0f} m over land")
    elif least < 0.99 * clearance_m:
        faults.append(f"passes {least:.0f} m from land outside an approach")
    return faults


def verify(path, land, clearance_m):
    """Return the faults found, one line each."""
    with Path(path).open(encoding="utf-8") as file:
        features = json.load(file)["features"]

    def of_kind(kind):
        return [f for f in features if f["properties"].get("kind") == kind]

    sites = {f["properties"]["name"]: f["geometry"]["coordinates"][:2] for f in of_kind("site")}
    near_shore = [shapely.LineString(line) for f in of_kind("approach") for line in lines_of(f)]
    approaches = Land(np.array(near_shore, dtype=object))
    fairways = shapely.MultiLineString(
        [line for f in of_kind("fairway") for line in lines_of(f)]
    ).buffer(1e-4)
    routes = of_kind("route")
    faults = [] if any(map(lines_of, routes)) else ["no route in the file"]
    visits = [name for route in routes for name in route["properties"]["sites"]]
    if len(visits) != len(set(visits)):
        faults.append("a site is visited twice")
    for route in routes:
        found = route_faults(route, sites, land, approaches, fairways, clearance_m)
        faults += [f"{route['properties']['vessel']} {fault}" for fault in found]
    return faults


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("routes")
    parser.add_argument("--clearance-m", type=float, default=200)
    parser.add_argument("--land", help="a polygon file, in place of the built-in OSM land")
    args = parser.parse_args()
    faults = verify(
        args.routes, file_land(args.land) if args.land else builtin_land(), args.clearance_m
    )
    print("\n".join([*faults, f"{len(faults)} faults"]))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
