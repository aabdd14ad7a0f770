"""A real passage, measured against hazards that are read here and not by fleetroute."""

import csv

import geopandas
import pandas as pd
import pytest
import shapely

import fleetroute

CLEARANCE_M = 200
UTM_18N = 32618


def read_hazards(cell, min_depth_m):
    def read(layer):
        return geopandas.read_file(cell, layer=layer)

    frames = [read("LNDARE"), read("UNSARE")]
    for layers, depth in (("DEPARE DRGARE", "DRVAL1"), ("WRECKS UWTROC OBSTRN", "VALSOU")):
        frames += [each[~(each[depth] >= min_depth_m)] for each in map(read, layers.split())]
    soundings = read("SOUNDG").explode()
    frames.append(soundings[soundings.geometry.z < min_depth_m])
    return pd.concat([frame.geometry for frame in frames]).to_crs(UTM_18N)


def distance_m(lonlat, hazards):
    line = shapely.segmentize(shapely.LineString(lonlat), 0.002)
    return hazards.distance(geopandas.GeoSeries([line], crs=4326).to_crs(UTM_18N)[0]).min()


@pytest.mark.parametrize("cell_is_land", [True, False])
def test_the_chesapeake_passage_keeps_its_clearance(shared, cell_is_land):
    folder = shared / "cases" / "charts"
    rows = csv.DictReader((folder / "passages.csv").read_text().splitlines())
    row = next(row for row in rows if row["name"] == "chesapeake")
    start, end = ([float(row[f"{at}_lat"]), float(row[f"{at}_lon"])] for at in ("from", "to"))
    cell, min_depth_m = str(folder / row["depth"]), float(row["min_depth_m"])
    plan = fleetroute.plan(
        {
            "sites": [{"name": "End", "lat": end[0], "lon": end[1]}],
            "vessels": [{"name": "Boat", "start": start, "speed_kn": 10}],
            "chart": {
                "land": cell if cell_is_land else "none",
                "depth": cell,
                "min_depth_m": min_depth_m,
                "clearance_m": CLEARANCE_M,
            },
        }
    )
    track = plan.vessels[0].lonlat
    hazards = read_hazards(cell, min_depth_m)
    assert track[0].tolist() == pytest.approx(start[::-1])
    assert shapely.MultiPoint(track).distance(shapely.Point(end[::-1])) < 1e-6
    assert distance_m([start[::-1], end[::-1]], hazards) == 0
    assert 0.999 * CLEARANCE_M <= distance_m(track, hazards) < 1.5 * CLEARANCE_M
