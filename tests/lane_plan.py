"""A made-up traffic scheme along 60° N, eastbound on its south side, and a job that uses it."""

import json

import shapely

from fleetroute.common.geodesy import split_at_antimeridian, wrap_degrees


def lane_area(folder, name, lon=5.0):
    """Terna follows the eastbound lane to East, and Alka crosses the scheme to North."""

    def along(lat, west=-0.2, east=0.2):
        ends = shapely.get_coordinates(shapely.LineString([(lon + west, lat), (lon + east, lat)]))
        return [shapely.LineString(part) for part in split_at_antimeridian(ends)]

    def at(lat, east):
        return [lat, float(wrap_degrees(lon + east))]

    shapes = {
        "separation_lane": [*along(59.97), *along(60.03, 0.2, -0.2)],
        "separation_boundary": [*along(59.95), *along(60.05)],
        "separation_zone": [line.buffer(0.01, cap_style="flat") for line in along(60)],
    }
    features = [
        {
            "type": "Feature",
            "properties": {"seamark:type": type, "name": name},
            "geometry": shape.__geo_interface__,
        }
        for type, own in shapes.items()
        for shape in own
    ]
    path = folder / "scheme.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    ways = {
        ("Terna", "East"): (at(59.97, -0.3), at(59.97, 0.3)),
        ("Alka", "North"): (at(59.9, -0.1), at(60.1, -0.03)),
    }
    return {
        "chart": {"land": "none", "seamarks": str(path)},
        "vessels": [{"name": vessel, "start": start} for (vessel, _), (start, _) in ways.items()],
        "sites": [
            {"name": site, "lat": end[0], "lon": end[1], "assigned_to": vessel}
            for (vessel, site), (_, end) in ways.items()
        ],
    }
