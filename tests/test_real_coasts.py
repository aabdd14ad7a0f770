"""Plans on the built-in coastline, held to public distances and the independent checker."""

import csv

import pytest

import fleetroute
from fleetroute.config import load_area
from fleetroute.planner import distance_matrix


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("coast", ["aegean", "aleutians", "lofoten"])
def test_distances_lie_in_their_bands_and_routes_are_safe(coast, shared, route_faults, tmp_path):
    folder = shared / "cases" / "distances"
    sites = rows_of(folder / f"{coast}_sites.csv")
    vessels = [{"name": f"V{n}", "start": [sites[n]["lat"], sites[n]["lon"]]} for n in range(3)]
    area = {"sites": sites, "vessels": vessels}
    names, distance_nm, _ = distance_matrix(load_area(area))
    bands = rows_of(folder / f"{coast}_expected.csv")
    assert len(bands) == 300
    for band in bands:
        found_nm = distance_nm[names.index(band["from"]), names.index(band["to"])]
        assert 0.999 * float(band["min_nm"]) <= found_nm <= 1.001 * float(band["max_nm"]), band

    plan = fleetroute.plan(area)
    plan.write(tmp_path)
    assert not plan.unvisited
    assert route_faults(tmp_path / "routes.geojson") == []
