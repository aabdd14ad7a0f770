"""A small job round an island, planned and replanned through its files."""

import json
from itertools import count

import geopandas
import pytest
import shapely

import fleetroute
from fleetroute import planner
from fleetroute.read.area import Position, load_area
from fleetroute.write.geojson import routes_geojson
from fleetroute.write.plan_json import plan_json


@pytest.fixture(scope="session")
def island(tmp_path_factory):
    """22 km across, with an inlet 220 m wide in its west side."""
    path = tmp_path_factory.mktemp("land") / "island.geojson"
    land = shapely.box(0, -0.1, 0.2, 0.1) - shapely.box(-1, -0.001, 0.03, 0.001)
    geopandas.GeoSeries([land], crs=4326).to_file(path)
    return path


@pytest.fixture
def job(island):
    """Anna works the north and Berit the south, two hours at each site."""
    sites = {"N1": (0.2, -0.1), "N2": (0.2, 0.3), "N3": (0.05, 0.4)}
    sites |= {"S1": (-0.2, -0.1), "S2": (-0.2, 0.3), "S3": (-0.05, 0.4)}
    return {
        "sites": [{"name": n, "lat": at[0], "lon": at[1], "catch": 1} for n, at in sites.items()],
        "vessels": [
            {"name": "Anna", "start": [0.1, -0.3]},
            {"name": "Berit", "start": [-0.1, -0.3]},
        ],
        "hours_per_site": 2,
        "chart": {"land": str(island)},
        "solver": {"iterations": 300},
    }


class Written(dict):
    """A plan.json, and where it lies."""

    def __init__(self, plan, folder):
        folder.mkdir()
        self.path, self.routes = folder / "plan.json", folder / "routes.geojson"
        self.path.write_text(plan_json(plan), encoding="utf-8")
        self.routes.write_text(routes_geojson(plan), encoding="utf-8")
        super().__init__(json.loads(self.path.read_text(encoding="utf-8")))
        self.fleet = {vessel["name"]: vessel for vessel in self["vessels"]}
        self.tours = {name: [s["site"] for s in v["stops"]] for name, v in self.fleet.items()}
        self.done = [stop["site"] for stop in self.get("done", [])]


@pytest.fixture
def sail(tmp_path):
    """Plans a job or, given an old plan and an hour, replans it. Keywords place vessels."""
    folders = (tmp_path / str(number) for number in count())

    def run(area, old=None, at=None, **placed):
        if old is None:
            return Written(fleetroute.plan(area), next(folders))
        positions = {name: Position(*where) for name, where in placed.items()}
        plan = planner.replan(load_area(area), old.path, at=at, positions=positions)
        return Written(plan, next(folders))

    return run
