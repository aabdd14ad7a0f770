"""A vessel that is on a fairway, or in a narrows, at the hour of a replan."""

import geopandas
import pytest
import shapely


def voyage_to(lon, chart):
    """From the west along the equator, at 0.1° an hour."""
    return {
        "sites": [{"name": "Goal", "lat": 0, "lon": lon, "hours": 2}],
        "vessels": [{"name": "Anna", "start": [0, -0.1], "speed_kn": 6}],
        "chart": chart,
    }


def test_a_vessel_in_a_narrows_goes_on_through_it(sail, tmp_path, route_faults):
    land = tmp_path / "land.geojson"
    lagoon = shapely.box(0.03, -0.05, 0.15, 0.05) | shapely.box(-1, -0.001, 0.1, 0.001)
    geopandas.GeoSeries([shapely.box(0, -0.1, 0.2, 0.1) - lagoon], crs=4326).to_file(land)
    job = voyage_to(0.1, {"land": str(land)})
    old = sail(job)
    new = sail(job, old, at=1.15)
    assert new.fleet["Anna"]["start"]["lon"] == pytest.approx(0.015, abs=0.001)
    assert new["tmax_h"] == pytest.approx(old["tmax_h"], abs=0.01)
    assert route_faults(new.routes, land=land) == []


@pytest.mark.parametrize("at", [1.55, 3], ids=["under way", "at work"])
def test_a_vessel_on_a_fairway_stays_on_it(sail, island, route_faults, at):
    river = {"name": "River", "line": [[0, -0.02], [0, 0.12]]}
    job = voyage_to(0.1, {"land": str(island), "fairways": [river]})
    old = sail(job)
    new = sail(job, old, at=at)
    assert {part["name"] for part in new.fleet["Anna"]["fairways"]} == {"River"}
    assert new["tmax_h"] == pytest.approx(old["tmax_h"], abs=0.01)
    assert route_faults(new.routes, land=island) == []
