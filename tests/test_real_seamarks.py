"""Jobs and passages among real and made-up seamarks, against the independent checkers."""

import csv
import json

import pyproj
import pytest
import shapely

import fleetroute
from tests.checkers import verify_seamarks

GEOD = pyproj.Geod(ellps="WGS84")


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def passage(origin, destination, **chart):
    return fleetroute.plan(
        {
            "sites": [{"name": "Goal", "lat": destination[0], "lon": destination[1]}],
            "vessels": [{"name": "Boat", "start": list(origin)}],
            "chart": chart,
            "solver": {"method": "greedy"},
        }
    )


@pytest.mark.parametrize("job", ["cyclades", "quiberon", "tonga", "kornati"])
def test_a_job_among_real_rocks_keeps_clear_of_them(job, shared, route_faults, tmp_path):
    folder = shared / "cases/seamarks"
    (row,) = (row for row in rows_of(folder / "jobs.csv") if row["job"] == job)
    plan = fleetroute.plan(folder / f"{job}.yaml")
    plan.write(tmp_path)
    assert not plan.unvisited and plan.tmax_h <= 1.03 * float(row["tmax_h"])
    assert verify_seamarks.verify(tmp_path / "routes.geojson") == []
    assert route_faults(tmp_path / "routes.geojson") == []


@pytest.mark.parametrize("way", [1, -1], ids=["there", "back"])
@pytest.mark.parametrize("name", ["Neah to Seattle", "Boulogne to Lowestoft", "Malaga to Cadiz"])
def test_a_passage_through_real_schemes_keeps_to_the_lanes(
    name, way, shared, route_faults, tmp_path
):
    """The longer ones take too long here. `benchmarks/schemes.py --listed` sails them all."""
    folder = shared / "cases/seamarks"
    (row,) = (row for row in rows_of(folder / "lanes.csv") if row["passage"] == name)
    ends = [(float(row[f"{end}_lat"]), float(row[f"{end}_lon"])) for end in ("from", "to")]
    files = [folder / "world_lanes.geojson", folder / "world_zones.geojson"]
    plan = passage(*ends[::way], seamarks=files)
    plan.write(tmp_path)
    assert not plan.unvisited
    assert plan.total_distance_nm <= 1.12 * float(row["without_lanes_nm"]) + 3
    assert verify_seamarks.verify(tmp_path / "routes.geojson", with_rocks=False) == []
    assert route_faults(tmp_path / "routes.geojson") == []
    assert not [warning for warning in plan.warnings if "Rule 10" in warning]


def test_each_kind_of_seamark_is_kept_off_as_far_as_it_needs(shared):
    folder = shared / "cases/seamarks"
    for row in rows_of(folder / "kinds.csv"):
        lat, lon, keeps_m = (float(row[key]) for key in ("lat", "lon", "keeps_m"))
        plan = passage((lat - 0.03, lon), (lat + 0.03, lon), seamarks=folder / "kinds.osm")
        local = pyproj.Proj(proj="aeqd", lon_0=lon, lat_0=lat, ellps="WGS84")
        track = shapely.LineString(zip(*local(*plan.vessels[0].lonlat.T), strict=True))
        away_m = track.distance(shapely.Point(0, 0))
        assert away_m >= keeps_m if keeps_m else away_m < 1, row["kind"]


def test_a_mapped_canal_is_taken_and_named(shared, route_faults, tmp_path):
    plan = passage((53.89, 8.70), (54.45, 10.25), seamarks=shared / "cases/seamarks/kinds.osm")
    plan.write(tmp_path)
    assert plan.vessels[0].distance_nm < 80
    assert any("of mapped waterways" in warning for warning in plan.warnings)
    assert route_faults(tmp_path / "routes.geojson") == []


def marks_file(path, *features):
    """Each feature is a geometry in degrees, and its tags."""
    rows = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": tags}
        for shape, tags in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": rows}), encoding="utf-8")
    return path


def test_a_site_in_a_closed_atoll_is_told_which_reef_bars_the_way(tmp_path):
    centre = shapely.Point(-40, 30)
    reef = centre.buffer(0.05) - centre.buffer(0.04), {"natural": "reef", "name": "Ring"}
    plan = passage((30, -40.2), (30, -40), seamarks=marks_file(tmp_path / "atoll.geojson", reef))
    assert "cut off from every start by the reef 'Ring' at" in plan.unvisited[0].reason


def test_a_site_on_a_wreck_is_visited_and_the_wreck_is_named(tmp_path):
    wreck = shapely.Point(-40, 30), {"seamark:type": "wreck", "name": "Ada"}
    plan = passage((30, -40.2), (30, -40), seamarks=marks_file(tmp_path / "ada.geojson", wreck))
    assert not plan.unvisited
    assert "to water, off the wreck 'Ada' at 30.0000, -40.0000." in " ".join(plan.warnings)


def test_the_users_own_fairway_is_followed_past_a_danger_with_a_warning(tmp_path):
    line = [(53.87, 8.85), (53.885, 9.12), (54.05, 9.30)]
    wreck = shapely.Point(9.21, 53.9675), {"seamark:type": "wreck", "name": "Ada"}
    seamarks = marks_file(tmp_path / "ada.geojson", wreck)
    plan = passage((53.89, 8.70), line[-1], seamarks=seamarks, fairways=[{"line": line}])
    assert not plan.unvisited and "passes the wreck 'Ada'" in " ".join(plan.warnings)
