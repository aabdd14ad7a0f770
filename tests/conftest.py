"""The cache, the checkers, and what lies outside the project.

A test that lacks outside files or programs is skipped. In CI it fails.
"""

import json
import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from hypothesis import settings

from fleetroute.chart.cache import Cache
from fleetroute.chart.sources import coastline
from tests.checkers import verify_plan, verify_routes

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def pytest_sessionstart(session):
    """Keep out of the user's cache, yet index the world only once per checkout."""
    if not os.environ.get("FLEETROUTE_CACHE_DIR"):
        os.environ["FLEETROUTE_CACHE_DIR"] = str(session.config.cache.mkdir("fleetroute"))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Index the coastline and compile the search before the workers start, or each would."""
    compile_search = "from fleetroute.solver import warm_up; warm_up._engine(False, {})"
    compilers = [
        subprocess.Popen([sys.executable, "-c", compile_search.format(has_sea)], cwd=ROOT)
        for has_sea in (False, True)
    ]
    source = coastline.OSM if coastline.osm_is_installed() else coastline.GSHHG
    coastline.WorldLayer(source, Cache()).pieces(0)
    assert [compiler.wait() for compiler in compilers] == [0, 0]


@pytest.fixture(scope="session")
def shared():
    folder = ROOT.parent / "shared"
    require(folder.is_dir(), "needs the public test cases in ../shared")
    return folder


@pytest.fixture(scope="session")
def program():
    """Finds an outside program, such as chromium, on PATH."""

    def find(name):
        path = shutil.which(name)
        require(path, f"needs {name} on PATH")
        return path

    return find


@cache
def world_land():
    """The default coastline of this platform, as the route checker takes it."""
    if coastline.osm_is_installed():
        return verify_routes.builtin_land()
    return verify_routes.Land(coastline.GSHHG.read().land)


@pytest.fixture(scope="session")
def route_faults():
    """The independent route checker: gives the faults that it finds in a routes.geojson."""

    def faults(path, clearance_m=200, land=None):
        coast = verify_routes.file_land(land) if land else world_land()
        return verify_routes.verify(path, coast, clearance_m)

    return faults


@pytest.fixture(scope="session")
def plan_faults():
    """The independent plan checker: gives the rules of an area file that a plan.json breaks."""

    def faults(area_path, plan_path):
        return verify_plan.verify(area_path, json.loads(plan_path.read_text(encoding="utf-8")))

    return faults
