import pytest

from fleetroute.chart.cache import Cache
from fleetroute.chart.sources.seamarks.reduce import read_seamarks


@pytest.fixture
def read(tmp_path, monkeypatch):
    """Reads a file of seamarks, in a folder and with a cache of the test's own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FLEETROUTE_CACHE_DIR", str(tmp_path / "cache"))
    return lambda path: read_seamarks(path, Cache())
