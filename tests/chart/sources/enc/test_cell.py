import numpy as np
import pyogrio
import pytest

from fleetroute import InputError
from fleetroute.chart.chart import Chart
from fleetroute.chart.coverage import Source
from fleetroute.chart.sources.enc.mosaic import open_enc
from tests.s57_cell import write_objects

DEPARE, ICEARE, LOGPON, RESARE, WRECKS, INLAND_DEPARE = 42, 66, 80, 112, 159, 17003
CATREA, CATWRK, OBJNAM, VALSOU = 56, 71, 116, 179
BOX = (0.1, 0.1, 0.2, 0.2)


def opened(tmp_path, *objects, min_depth_m=None, **options):
    base = write_objects(tmp_path / "XX4TEST.000", *objects, **options)
    return open_enc(base, as_land=False, min_depth_m=min_depth_m)


@pytest.mark.parametrize(("code", "values"), [(ICEARE, {}), (LOGPON, {}), (WRECKS, {CATWRK: 5})])
def test_a_hazard_at_the_surface_is_land(tmp_path, code, values):
    (land,), _ = opened(tmp_path, (code, BOX, values))
    assert [shape.bounds for shape in land.shapes] == [pytest.approx(BOX)]


def test_the_zone_that_a_route_enters_is_named_among_many(tmp_path):
    zones = [
        (RESARE, (n / 10, 0.1, n / 10 + 0.05, 0.2), {CATREA: 1, OBJNAM: f"Berth {n}"})
        for n in range(8)
    ]
    layers, (listed,) = opened(tmp_path, *zones, (ICEARE, BOX, {}))
    assert "safety zone: Berth 0, " in listed
    assert "3 more" in listed
    chart = Chart(tuple(layers), 50, 0, sources=(Source.of_layers("cell", layers),))
    (entered,) = chart.unchecked_warnings([np.array([[0.72, 0], [0.72, 0.3]])])
    assert entered.startswith("6.0 nm of the routes lie in the safety zone 'Berth 7' of XX4TEST")


@pytest.mark.parametrize(("code", "product"), [(INLAND_DEPARE, 1), (DEPARE, 10)])
def test_an_inland_cell_is_refused(tmp_path, code, product):
    with pytest.raises(InputError, match="inland ENC"):
        opened(tmp_path, (code, BOX, {}), product=product)


def test_an_unknown_class_gets_a_warning(tmp_path):
    _, (warning,) = opened(tmp_path, (9999, BOX, {}))
    assert "not in the S-57 catalogue" in warning


def test_an_unknown_depth_is_shallow_whatever_the_environment(tmp_path, monkeypatch):
    monkeypatch.setenv("OGR_S57_OPTIONS", "PRESERVE_EMPTY_NUMBERS=ON")
    (_, shallows), _ = opened(tmp_path, (WRECKS, BOX, {VALSOU: ""}), min_depth_m=5)
    assert len(shallows.shapes) == 1
    assert pyogrio.get_gdal_config_option("OGR_S57_OPTIONS") == "PRESERVE_EMPTY_NUMBERS=ON"
    monkeypatch.delenv("OGR_S57_OPTIONS")
    assert pyogrio.get_gdal_config_option("OGR_S57_OPTIONS") is None
