import csv
from concurrent.futures import ThreadPoolExecutor

import netCDF4
import numpy as np
import pyproj
import pytest
import rasterio
import shapely
from rasterio import Affine

from fleetroute import InputError, plan
from fleetroute.chart import tiles
from fleetroute.chart.sources.depth import grid
from fleetroute.chart.sources.depth import layer as depth_grid
from fleetroute.chart.sources.depth.layer import open_depth_grid

HEIGHTS = np.where(np.random.default_rng(0).random((12, 16)) < 0.4, -4.0, -30.0)
LON, LAT = 2.0625 + np.arange(16) / 8, 51.0625 + np.arange(12) / 8
NORTH_UP = Affine(0.125, 0, 2, 0, -0.125, 52.5)
UP = {"units": "m", "positive": "up"}


def write_netcdf(path, values=HEIGHTS, *, lon=LON, lat=LAT, labels=UP, **options):
    names, order = options.get("names", ["z"]), options.get("order", ("lat", "lon"))
    with netCDF4.Dataset(path, "w", format=options.get("format", "NETCDF4")) as file:
        file.createDimension("time", 1)
        for name, centres in (("lon", lon), ("lat", lat)):
            file.createDimension(name, len(centres))
            if options.get("coordinates", True):
                file.createVariable(name, "f8", name)[:] = centres
        for name in names:
            variable = file.createVariable(name, options.get("type", "f4"), order, fill_value=-999)
            variable.setncatts(labels)
            variable[:] = values if name == names[-1] else 0
    return path


def write_geotiff(path, values=HEIGHTS, *, crs=4326, transform=NORTH_UP, scaling=(1, 0)):
    height, width = values.shape
    with rasterio.open(
        path, "w", "GTiff", width, height, 1, crs, transform, "float32", nodata=-999
    ) as file:
        file.scales, file.offsets, file.units = scaling[:1], scaling[1:], ["metre"]
        file.write(values, 1)
    return path


def opened(path, positive=None):
    return open_depth_grid(path, min_depth_m=10, positive=positive)[0]


def shallows(layer):
    with ThreadPoolExecutor(3) as threads:
        pieces = np.concatenate(list(threads.map(layer.pieces, np.flatnonzero(layer.occupied))))
    assert shapely.is_valid(pieces).all()
    return shapely.union_all(pieces)


def assert_whole_cells(layer, lon=LON):
    x, y = (axis[HEIGHTS > -10] for axis in np.meshgrid((lon + 180) % 360 - 180, LAT))
    cells = shapely.union_all(shapely.box(x - 1 / 16, y - 1 / 16, x + 1 / 16, y + 1 / 16))
    assert shallows(layer).symmetric_difference(cells).area < 1e-6


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"format": "NETCDF3_CLASSIC"},
        {"format": "NETCDF3_64BIT_OFFSET"},
        {"format": "NETCDF3_64BIT_DATA"},
        {"values": HEIGHTS[::-1, ::-1], "lon": LON[::-1], "lat": LAT[::-1]},
        {"values": HEIGHTS.T, "order": ("lon", "lat")},
        {"values": HEIGHTS[None], "order": ("time", "lat", "lon")},
        {"type": "i2", "labels": UP | {"scale_factor": 0.1, "add_offset": -100.0}},
        {"values": HEIGHTS / -0.3048, "labels": {"units": "feet", "positive": "down"}},
        {"values": HEIGHTS / 4, "labels": UP | {"units": "fathoms"}},
        {"values": -HEIGHTS, "labels": {"standard_name": "sea_floor_depth_below_geoid"}},
        {"labels": {"standard_name": "height_above_mean_sea_level"}},
        {"names": ["value_count", "elevation_max", "elevation"], "labels": {}},
    ],
)
def test_every_netcdf_layout_gives_the_same_cells(tmp_path, layout):
    assert_whole_cells(opened(write_netcdf(tmp_path / "a.nc", **layout)))


@pytest.mark.parametrize("lon", [LON + 177, LON + 300, LON - 183, (LON + 357) % 360 - 180])
def test_longitudes_wrap(tmp_path, lon):
    assert_whole_cells(opened(write_netcdf(tmp_path / "a.nc", lon=lon)), lon)


def test_a_grid_registered_world_has_no_seam(tmp_path):
    heights = np.full((181, 361), -50.0)
    heights[140, [0, 360]] = heights[140, 180] = heights[180] = 0
    world = write_netcdf(tmp_path / "a.nc", heights, lon=np.arange(361), lat=np.arange(-90, 91))
    layer = opened(world)
    assert layer.occupied.all()
    for lon, lat, area in [(-1, 50, 0.25), (0, 49, 0.25), (-180, 50, 0.25), (7, 89, 0.5)]:
        pieces = layer.pieces((lat + 90) * 360 + lon + 180)
        assert shapely.union_all(pieces).area == pytest.approx(area)
    assert not layer.unchecked(np.array([[-180.0, 0], [180, 0], [-0.2, 90]])).any()


def test_small_windows_and_scaling_give_the_same_cells(tmp_path, monkeypatch):
    monkeypatch.setattr(grid, "WINDOW_SIDE", 5)
    path = write_geotiff(tmp_path / "a.tif", (HEIGHTS[::-1] + 50) * 2, scaling=(0.5, -50))
    assert_whole_cells(opened(path, "up"))


@pytest.mark.parametrize(
    ("crs", "transform"),
    [
        (32631, Affine(5000, 0, 460e3, 0, -5000, 5800e3)),
        (32631, Affine(4000, 3000, 460e3, 3000, -4000, 5800e3)),
        (32660, Affine(5000, 0, 660e3, 0, -5000, 5800e3)),
        (3857, Affine(9000, 0, 19_970e3, 0, -9000, 7000e3)),
        (2263, Affine(9000, 0, 950e3, 0, -9000, 200e3)),
        (4230, NORTH_UP),
    ],
)
def test_cells_are_whole_in_any_crs(tmp_path, crs, transform):
    layer = opened(write_geotiff(tmp_path / "a.tif", crs=crs, transform=transform), "up")
    column, row = np.random.default_rng(1).uniform(0, (16, 12), (3000, 2)).T
    to_degrees = pyproj.Transformer.from_crs(crs, 4326, always_xy=True)
    lon, lat = to_degrees.transform(
        *np.reshape(transform[:6], (2, 3)) @ [column, row, np.ones(3000)]
    )
    expected = HEIGHTS[row.astype(int), column.astype(int)] > -10
    assert (shapely.intersects_xy(shallows(layer), lon, lat) == expected).all()
    assert not layer.unchecked(np.column_stack([lon, lat])).any()


def test_a_huge_grid_is_read_by_the_window(tmp_path):
    with netCDF4.Dataset(tmp_path / "world.nc", "w") as file:
        for name, half in (("lon", 180), ("lat", 90)):
            file.createDimension(name, half * 480)
            file.createVariable(name, "f8", name)[:] = (np.arange(half * 480) + 0.5) / 240 - half
        file.createVariable("elevation", "f8", ("lat", "lon"), chunksizes=(99, 99))[300, 300] = 0
    (cell,) = opened(tmp_path / "world.nc").pieces(tiles.COLUMNS + 1)  # 30 GB if read whole
    assert cell.bounds == pytest.approx((-178.75, -88.75, -178.75 + 1 / 240, -88.75 + 1 / 240))


@pytest.mark.parametrize("write", [write_netcdf, write_geotiff])
def test_missing_cells_and_the_outside_are_unchecked(tmp_path, write):
    heights = np.full((12, 16), -30.0)
    heights[:, :3] = -999, np.nan, 32767
    layer = opened(write(tmp_path / "a", heights), "up")
    lonlat = np.column_stack([[1.99, *LON[:4], 3.99, 4.01], np.full(7, 52)])
    assert layer.unchecked(lonlat).tolist() == [True] * 4 + [False, False, True]
    assert not len(layer.unchecked(np.empty((0, 2))))
    assert shallows(layer).is_empty


def test_the_fingerprint_follows_the_data(tmp_path):
    tile = 141 * 360 + 182
    first, same, changed = (
        opened(write_netcdf(tmp_path / "a.nc", heights)).fingerprint(tile)
        for heights in (HEIGHTS, HEIGHTS, HEIGHTS[::-1])
    )
    assert first == same != changed


def test_the_sign_is_asked_for_and_an_override_is_reported(tmp_path):
    path = write_netcdf(tmp_path / "a.nc", -HEIGHTS, names=["depth"], labels={"units": "m"})
    with pytest.raises(InputError, match=r"chart\.depth_positive"):
        opened(path)
    assert_whole_cells(opened(path, "down"))
    _, (note, _) = open_depth_grid(write_netcdf(path), min_depth_m=10, positive="down")
    assert "positive up, but" in note


@pytest.mark.parametrize(
    ("write", "options", "cause"),
    [
        (write_netcdf, {"coordinates": False}, "no coordinates"),
        (write_netcdf, {"lon": np.roll(LON, 3)}, "out of order"),
        (write_netcdf, {"lat": LAT + 100}, "no place on Earth"),
        (write_netcdf, {"names": ["a", "b"]}, "which of a, b"),
        (write_netcdf, {"labels": {"units": "K"}}, "no known unit"),
        (write_geotiff, {"crs": None}, "no coordinate system"),
        (write_geotiff, {"transform": Affine(50, 0, 5e5, 0, -50, 6e6)}, "no place on Earth"),
    ],
)
def test_bad_grids_are_refused(tmp_path, write, options, cause):
    with pytest.raises(InputError, match=cause):
        opened(write(tmp_path / "a", **options), "up")


@pytest.mark.parametrize("kept", [20, 300, -8])
@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC", "GTiff"])
def test_a_file_cut_short_is_refused(tmp_path, kind, kept):
    path = tmp_path / "a"
    write_geotiff(path) if kind == "GTiff" else write_netcdf(path, format=kind)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match="cut short"):
        opened(path, "up")


def test_a_vrt_is_not_followed(tmp_path):
    (tmp_path / "a.tif").write_text('<VRTDataset rasterXSize="1" rasterYSize="1"/>')
    with pytest.raises(InputError, match="not a NetCDF or GeoTIFF"):
        opened(tmp_path / "a.tif")


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(depth_grid, "find_spec", lambda name: None)
    with pytest.raises(InputError, match=r"fleetroute\[depth\]"):
        opened(write_netcdf(tmp_path / "a.nc"))


def test_the_north_sea_passage_keeps_clear_of_the_bank(shared, tmp_path):
    folder = shared / "cases" / "charts"
    passages = csv.DictReader((folder / "passages.csv").read_text().splitlines())
    row = next(row for row in passages if row["name"] == "north_sea")
    start, end = ([float(row[f"{at}_lat"]), float(row[f"{at}_lon"])] for at in ("from", "to"))
    source, least_m = folder / row["depth"], float(row["min_depth_m"])
    (tmp_path / "sites.csv").write_text(f"name,lat,lon\nEnd,{end[0]},{end[1]}\n")
    chart = {"land": "none", "clearance_m": 200, "depth": str(source), "min_depth_m": least_m}
    job = {"sites": str(tmp_path / "sites.csv"), "vessels": [{"name": "A", "start": start}]}
    plan(job | {"chart": chart}).write(tmp_path / "out")

    with rasterio.open(source) as file:  # GDAL, which the product does not use for NetCDF
        x, y = np.array(file.xy(*np.nonzero(file.read(1) > -least_m)))
    cells = shapely.multipolygons(shapely.box(x - 1 / 240, y - 1 / 240, x + 1 / 240, y + 1 / 240))
    drawn = shapely.get_parts(shapely.from_geojson((tmp_path / "out/routes.geojson").read_text()))
    route = shapely.union_all(drawn[shapely.get_dimensions(drawn) == 1])
    straight = shapely.LineString([start[::-1], end[::-1]])
    to_metres = pyproj.Proj(proj="aeqd", lat_0=start[0], lon_0=start[1], ellps="WGS84")
    cells, route, straight = shapely.transform(
        [cells, route, straight], to_metres, interleaved=False
    )
    assert straight.distance(cells) == 0
    assert route.distance(shapely.boundary(straight).geoms[1]) < 1
    assert 200 <= route.distance(cells) < 300
