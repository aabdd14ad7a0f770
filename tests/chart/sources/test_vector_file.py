import geopandas
import numpy as np
import pytest
import shapely

from fleetroute.chart.sources.vector_file import read_shapes
from fleetroute.errors import InputError


def saved(path, shapes, crs=4326, **options):
    geopandas.GeoDataFrame(geometry=shapes, crs=crs).to_file(path, **options)
    return path


def covered(path, *lonlat):
    land = shapely.union_all(read_shapes(path)[0])
    return [land.intersects(shapely.Point(point)) for point in lonlat]


@pytest.mark.parametrize(("suffix", "crs"), [("geojson", 4326), ("gpkg", 32632), ("shp", 3857)])
def test_formats_and_coordinate_systems_give_the_same_land(suffix, crs, tmp_path):
    island = geopandas.GeoSeries([shapely.Point(9, 60).buffer(0.1)], crs=4326)
    (shape,), notes = read_shapes(saved(tmp_path / f"a.{suffix}", island.to_crs(crs).values, crs))
    assert shape.hausdorff_distance(island[0]) < 1e-5 and not notes


def test_every_layer_is_read(tmp_path):
    saved(tmp_path / "a.gpkg", [shapely.box(0, 0, 1, 1)], layer="islands")
    saved(tmp_path / "a.gpkg", [shapely.Point(5, 5)], layer="rocks")
    assert covered(tmp_path / "a.gpkg", (0.5, 0.5), (5, 5)) == [True, True]


def test_both_halves_of_a_bow_tie_are_land_and_the_repair_is_reported(tmp_path):
    path = saved(tmp_path / "a.geojson", [shapely.Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])])
    assert covered(path, (0.2, 1), (1.8, 1), (1, 0.2)) == [True, True, False]
    assert "repaired" in read_shapes(path)[1][0]


def test_a_repair_is_reported_on_a_map_grid_too(tmp_path):
    bow_tie = shapely.Polygon(np.array([(0, 0), (2, 2), (2, 0), (0, 2)]) * 1e4)
    shapes, notes = read_shapes(saved(tmp_path / "a.gpkg", [bow_tie], 3857))
    assert len(shapes) == 2 and "repaired" in notes[0]


@pytest.mark.parametrize("east", [181, -179])
def test_an_island_across_the_antimeridian_does_not_girdle_the_world(east, tmp_path):
    path = saved(tmp_path / "a.geojson", [shapely.box(179, 0, east, 1)])
    assert covered(path, (179.5, 0.5), (-179.5, 0.5), (0, 0.5)) == [True, True, False]


def test_a_band_from_minus_180_to_180_does_girdle_it(tmp_path):
    assert covered(saved(tmp_path / "a.geojson", [shapely.box(-180, 0, 180, 1)]), (0, 0.5)) == [
        True
    ]


def test_land_round_a_pole(tmp_path):
    path = saved(tmp_path / "a.gpkg", [shapely.Point(1000, 2000).buffer(50_000)], 3031)
    assert covered(path, (10, -89.9), (-170, -89.7), (0, -89)) == [True, True, False]


def test_bad_files_name_their_fault(tmp_path):
    saved(tmp_path / "bare.shp", [shapely.box(0, 0, 1, 1)])
    (tmp_path / "bare.prj").unlink()
    saved(tmp_path / "metres.geojson", [shapely.box(5e5, 7e6, 6e5, 8e6)])
    (tmp_path / "text.geojson").write_text("not a map")
    faults = {
        "bare.shp": "coordinate system",
        "metres.geojson": "no place on Earth",
        "text.geojson": "cannot be read",
        "absent.gpkg": "no such file",
    }
    for name, fault in faults.items():
        with pytest.raises(InputError, match=f"{name}.*{fault}"):
            read_shapes(tmp_path / name)
