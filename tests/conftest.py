"""Fixtures for what lies outside the project. Absent, they skip a test; in CI they fail it."""

import importlib.util
import os
import shutil
from pathlib import Path

import pytest
from hypothesis import settings

ROOT = Path(__file__).resolve().parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session", autouse=True)
def private_cache(pytestconfig):
    """Keep out of the user's cache, yet index the world only once per checkout."""
    folder = os.environ.get("FLEETROUTE_CACHE_DIR") or pytestconfig.cache.mkdir("fleetroute")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLEETROUTE_CACHE_DIR", str(folder))
        yield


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


@pytest.fixture(scope="session")
def route_faults(shared):
    """The independent route checker: gives the faults that it finds in a routes.geojson."""
    spec = importlib.util.spec_from_file_location("verify", shared / "tools" / "verify_routes.py")
    verify = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(verify)

    def faults(path, clearance_m=200, land=None):
        if land is None:
            require(importlib.util.find_spec("roaring_landmask"), "needs the OSM coastline")
        coast = verify.file_land(land) if land else verify.builtin_land()
        return verify.verify(path, coast, clearance_m)

    return faults
