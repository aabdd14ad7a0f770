"""Jobs on the equator, where 0.1° is 6.01 nm and takes an hour at the vessel's speed."""

import shapely

SPEED_KN = 6.010772


def site(name, lon, **keys):
    return {"name": name, "lat": 0, "lon": lon, **keys}


def line(name, *lons, **keys):
    return {"name": name, "line": [[0, lon] for lon in lons], **keys}


def area(sites, vessel=(), **keys):
    anna = {"name": "Anna", "start": [0, 0], "speed_kn": SPEED_KN, **dict(vessel)}
    return {"sites": sites, "vessels": [anna], "chart": {"land": "none"}, **keys}


def island_chart(folder):
    """From 1° to 1.4° east, with a lake at 1.3°."""
    land = shapely.box(1, -0.2, 1.4, 0.2) - shapely.box(1.26, -0.04, 1.34, 0.04)
    (folder / "island.geojson").write_text(shapely.to_geojson(land))
    return {"land": str(folder / "island.geojson")}
