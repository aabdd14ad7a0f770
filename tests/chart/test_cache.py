import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely

from fleetroute.chart import chart as layers
from fleetroute.chart import tiles
from fleetroute.chart.cache import Cache
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.layer import Kind, ShapeLayer

ISLAND = shapely.box(4.2, 60.2, 5.8, 60.8)
NUMBERS = tiles.tiles_near(np.array(ISLAND.bounds), 0.0)[1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("FLEETROUTE_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def growths(monkeypatch):
    calls, grow = [], layers.grow
    monkeypatch.setattr(layers, "grow", lambda *given: calls.append(1) or grow(*given))
    return calls


def grown(island=ISLAND, clearance_m=200.0):
    chart = layers.Chart((ShapeLayer("test", Kind.LAND, np.array([island])),), clearance_m, 0.0)
    return [shapely.to_wkb(tile).tolist() for tile in chart.grown_tiles(NUMBERS)]


def test_a_second_run_grows_nothing_and_a_change_is_never_served_stale(growths):
    first = grown()
    assert grown() == first and len(growths) == 2
    assert grown(clearance_m=201.0) != first and len(growths) == 4
    wider = grown(shapely.box(4.1, 60.2, 5.8, 60.8))
    assert wider[0] != first[0] and wider[1] == first[1]


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:-9], lambda b: b[:60] + b"\x7f" + b[61:]]
)
def test_damaged_tiles_are_made_again(damage, folder, growths):
    first = grown()
    for path in folder.rglob("*.tile"):
        path.write_bytes(damage(path.read_bytes()))
    assert grown() == first and len(growths) == 4
    assert grown() == first and len(growths) == 4


def test_a_cache_that_cannot_be_written_changes_nothing(folder, monkeypatch):
    first = grown()
    (folder / "file").write_text("")
    monkeypatch.setenv("FLEETROUTE_CACHE_DIR", str(folder / "file" / "below"))
    assert grown() == first


def test_runs_at_the_same_time_agree(folder):
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda _: grown(), range(12)))
    assert all(result == results[0] for result in results)
    assert len(list(folder.rglob("*.tile"))) == 2 and not list(folder.rglob("*.part"))


def test_trimming_drops_the_least_used_tiles_and_what_a_killed_run_left(folder, monkeypatch):
    monkeypatch.setenv("FLEETROUTE_CACHE_MB", "1")
    cache = Cache()
    for key in (b"a", b"b", b"c"):
        cache.write_tile(key, bytes(400_000))
    (cache.folder / "killed.part").write_bytes(b"half")
    for path in folder.rglob("*.*"):
        os.utime(path, (1e9, 1e9))
    (cache.folder / "busy.part").write_bytes(b"half")
    assert cache.read_tile(b"a") and cache.read_tile(b"c")
    cache.trim()
    assert [cache.read_tile(key) is not None for key in (b"a", b"b", b"c")] == [True, False, True]
    assert [path.name for path in folder.rglob("*.part")] == ["busy.part"]


def test_a_damaged_world_index_is_made_again(folder):
    reads = []
    toy = coastline.Coastline(
        "toy", "numpy", "", lambda: reads.append(1) or coastline.Shores(np.array([ISLAND]))
    )

    def area():
        return shapely.area(coastline.WorldLayer(toy, Cache()).pieces(NUMBERS[0])).sum()

    assert area() == area() == pytest.approx(0.48) and len(reads) == 1
    (index,) = folder.rglob("*.zip")
    whole = index.read_bytes()
    for damaged in (whole[:-30], whole.replace(np.float64(4.2).tobytes(), bytes(8))):
        index.write_bytes(damaged)
        assert area() == pytest.approx(0.48)
    assert len(reads) == 3
