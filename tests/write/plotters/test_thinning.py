import numpy as np
import pyproj
import pytest
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.write.plotters.thinning import thin

GEOD = pyproj.Geod(ellps="WGS84")


def thinned(track, *land, clearance_m=200, calls=()):
    layers = (ShapeLayer("land", Kind.LAND, np.array(land, dtype=object)),) if land else ()
    track, chart = np.array(track, dtype=float), Chart(layers, clearance_m, 0)
    (turns,) = thin([track], [calls], [[""] * (len(track) - 1)], chart)
    return turns


def test_a_straight_track_keeps_only_its_ends_and_calls():
    track = np.linspace((5, 60), (5, 61), 50)
    assert thinned(track, calls=[7, 8]).origin.tolist() == [0, 7, 8, 49]


def test_a_rounded_corner_becomes_one_turn():
    angles = np.radians(np.linspace(0, 90, 7))
    arc = 0.0019 * np.column_stack([np.cos(angles), np.sin(angles)])
    land = shapely.box(-0.3, -0.3, 0, 0)
    turns = thinned([(0.0019, -0.2), *arc, (-0.2, 0.0019)], land)
    assert len(turns.lonlat) == 3
    assert shapely.LineString(turns.lonlat).distance(land) * 110_574 >= 200


@pytest.mark.parametrize("clearance_m", [0, 200])
@pytest.mark.parametrize("rock", [shapely.Point(0.5, 0.01), shapely.box(0.49, 0.01, 0.5, 0.011)])
def test_a_rock_is_passed_on_the_same_side(rock, clearance_m):
    track = [(0, 0), (0.5, 0.02), (1, 0)]
    assert len(thinned(track, clearance_m=clearance_m).lonlat) == 2
    assert len(thinned(track, rock, clearance_m=clearance_m).lonlat) == 3


def test_with_no_clearance_a_leg_does_not_graze_the_land():
    land = shapely.box(0.4, -0.1, 0.6, -0.000004)
    assert len(thinned([(0, 0), (0.5, 0.001), (1, 0)], land, clearance_m=0).lonlat) == 3


def test_a_leg_that_is_clear_only_as_a_rhumb_line_is_refused():
    track = np.linspace((0, 70), (4, 70), 21)
    assert len(thinned(track).lonlat) == 2
    assert len(thinned(track, shapely.box(1.9, 70.008, 2.1, 70.02)).lonlat) > 2


def test_points_inside_the_clearance_stay():
    track = [(0.001, 0), (0.0012, 0), (0.0015, 0), (0.01, 0), (0.02, 0), (0.03, 0)]
    assert thinned(track, shapely.box(-1, -1, 0, 1)).origin.tolist() == [0, 1, 2, 3, 5]


def test_a_great_circle_in_the_arctic_does_not_become_one_long_rhumb_line():
    track = GEOD.npts(150, 80, -130, 80, 60, initial_idx=0, terminus_idx=0)
    lon, lat = np.radians(thinned(track).lonlat.T)
    steps = np.linspace(0, len(lon) - 1, 200 * (len(lon) - 1) + 1)
    x, y = (np.interp(steps, range(len(lon)), v) for v in (np.unwrap(lon), np.arcsinh(np.tan(lat))))
    sailed_m = GEOD.line_length(x, np.arctan(np.sinh(y)), radians=True)
    assert 2 < len(lon) < 10
    assert sailed_m <= 1.005 * GEOD.inv(150, 80, -130, 80)[2]


def test_an_approach_keeps_to_mid_channel_though_a_straight_leg_would_be_afloat():
    track = [(0, 0), (0.002, 0.0005), (0.004, 0)]
    channel = shapely.LineString([(-0.01, 0), *track, (0.01, 0)]).buffer(0.001)
    land = shapely.box(-1, -1, 1, 1) - channel
    assert thinned(track, land).lonlat.tolist() == np.array(track).tolist()
