"""What a grid's values are measured from, in which unit and which way."""

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from rasterio._env import del_gdal_config

from fleetroute import InputError
from fleetroute.chart.sources import coastline
from fleetroute.chart.sources.depth.layer import open_depth_grid
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from tests.chart.sources.test_depth import (
    HEIGHTS,
    LON,
    UP,
    assert_whole_cells,
    opened,
    write_geotiff,
    write_netcdf,
)

FEET_UP, METRES_DOWN = "EPSG:4326+6360", "EPSG:4326+5866"


def netcdf_in(crs, path, values=HEIGHTS, **labels):
    with netCDF4.Dataset(write_netcdf(path, values, labels=labels), "a") as file:
        file.createVariable("crs", "i4").setncatts(pyproj.CRS(crs).to_cf())
    return path


def geotiff_in(crs, path, values=HEIGHTS, long_name="", units="", **tags):
    with rasterio.open(write_geotiff(path, values[::-1], crs=crs), "r+") as file:
        file.descriptions, file.units = [long_name], [units]
        file.update_tags(**tags)
    return path


@pytest.mark.parametrize("write", [netcdf_in, geotiff_in])
class TestVerticalCrs:
    def test_it_gives_the_unit_and_sign(self, tmp_path, write):
        assert_whole_cells(opened(write(FEET_UP, tmp_path / "a", HEIGHTS / 0.3048)))
        assert_whole_cells(opened(write(METRES_DOWN, tmp_path / "b", -HEIGHTS)))

    @pytest.mark.parametrize(
        ("crs", "labels"),
        [
            ("EPSG:4979", {}),
            ("EPSG:4326", {"long_name": "height above the ellipsoid"}),
            ("EPSG:4326", {"vertical_datum": "WGS84 Ellipsoid"}),
        ],
    )
    def test_heights_from_the_ellipsoid_are_refused(self, tmp_path, write, crs, labels):
        with pytest.raises(InputError, match="from the ellipsoid"):
            opened(write(crs, tmp_path / "a", **labels), "up")

    @pytest.mark.parametrize("labels", [{"long_name": "elevation"}, {"BagVersion": "1.6.2"}])
    def test_two_signs_are_asked_about(self, tmp_path, write, labels):
        path = write(METRES_DOWN, tmp_path / "a", **labels)
        with pytest.raises(InputError, match=r"CRS says positive down.*depth_positive"):
            opened(path)
        assert_whole_cells(opened(path, "up"))

    def test_two_units_are_refused(self, tmp_path, write):
        with pytest.raises(InputError, match="CRS says 'US survey foot'"):
            opened(write(FEET_UP, tmp_path / "a", units="m"))


@pytest.mark.parametrize("land_columns", [0, 10])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_dry_sea_gets_a_warning(tmp_path, monkeypatch, land_columns, sign):
    land = np.array([shapely.box(0, 50, LON[land_columns] - 1 / 16, 54)])
    monkeypatch.setattr(coastline, "best_installed", lambda: ShapeLayer("", Kind.LAND, land))
    heights = np.where(np.arange(16) < land_columns, 20, HEIGHTS)
    path = write_netcdf(tmp_path / "a.nc", sign * heights, labels=UP)
    _, warnings = open_depth_grid(path, min_depth_m=10, positive=None)
    assert ["sea is dry" in warning for warning in warnings] == [True] * (sign < 0)


@pytest.mark.parametrize(
    ("name", "value"), [("GTIFF_POINT_GEO_IGNORE", "YES"), ("GDAL_GEOREF_SOURCES", "PAM")]
)
def test_the_environment_does_not_move_a_grid(tmp_path, monkeypatch, name, value):
    path = geotiff_in("EPSG:4326", tmp_path / "a.tif", AREA_OR_POINT="Point")
    monkeypatch.setenv(name, value)
    try:
        assert_whole_cells(opened(path, "up"))
    finally:  # rasterio restores a value from the environment as a lasting setting
        del_gdal_config(name)
