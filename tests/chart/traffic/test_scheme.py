"""How wide a lane is taken to be, and what is made of parts that are missing or muddled."""

import numpy as np
import pytest
import shapely
from shapely import LineString

from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.chart.traffic.lanes import SECTION_STEP_M, UNBOUNDED_HALF_WIDTH_M
from fleetroute.chart.traffic.rule import Conduct
from tests.coasts import Coast
from tests.schemes import NAME, along, ring, two_lanes

EASTBOUND = along(0), MarkType.LANE


def stretches(marks, *xy):
    coast = Coast([]).with_seamarks(*marks)
    return coast.chart.traffic.stretches(coast.lonlat(xy))


def ends_xy(stretch):
    return Coast([]).xy(stretch.lonlat[[0, -1]])


def boundary(*args):
    return along(*args), MarkType.BOUNDARY


WIDTHS = {
    "two boundaries": ([boundary(-1200), boundary(800)], (-1200, 800)),
    "a separation line": ([boundary(-900), (along(600), MarkType.LINE)], (-900, 600)),
    "the nearer of two": ([boundary(-700), boundary(-2000), boundary(900)], (-700, 900)),
    "one boundary": ([boundary(-1200)], (-1200, 1200)),
    "no boundary": ([], (-UNBOUNDED_HALF_WIDTH_M, UNBOUNDED_HALF_WIDTH_M)),
    "a gap in a boundary": (
        [boundary(-1200, -10_000, -2000), boundary(-1200, 2000, 10_000), boundary(800)],
        (-1200, 800),
    ),
    "a zone": (
        [boundary(-900), (shapely.box(-10_000, 500, 10_000, 2000), MarkType.ZONE)],
        (-900, 2000),
    ),
    "an oncoming lane": ([(along(2000).reverse(), MarkType.LANE)], (-1000, 3000)),
}


@pytest.mark.parametrize(("others", "edges"), WIDTHS.values(), ids=WIDTHS)
def test_a_lane_reaches_to_what_bounds_it(others, edges):
    (crossing,) = stretches([EASTBOUND, *others], (0, -9000), (0, 9000))
    assert crossing.conduct == Conduct.CROSSES
    assert ends_xy(crossing)[:, 1] == pytest.approx(edges, abs=30)


def test_a_lane_narrows_with_its_boundaries():
    funnel = [
        (LineString([(-10_000, 2000 * side), (10_000, 1000 * side)]), MarkType.BOUNDARY)
        for side in (1, -1)
    ]
    widths_m = [
        stretches([EASTBOUND, *funnel], (x, -9000), (x, 9000))[0].length_m for x in (-8000, 8000)
    ]
    assert widths_m == pytest.approx([3800, 2200], abs=60)


def test_a_short_arrow_goes_on_as_far_as_its_boundaries():
    marks = [(along(0, -1000, 1000), MarkType.LANE), boundary(-800), boundary(800)]
    (lane,) = stretches(marks, (-15_000, 0), (15_000, 0))
    assert lane.conduct == Conduct.FOLLOWS
    assert ends_xy(lane)[:, 0] == pytest.approx((-10_000, 10_000), abs=SECTION_STEP_M)


def test_a_bend_leaves_no_gap_on_its_outer_side():
    marks = [
        (LineString([(-9000, 0), (0, 0), (7000, 4000)]).offset_curve(y, join_style="mitre"), type)
        for y, type in ((0, MarkType.LANE), (1500, MarkType.BOUNDARY), (-1500, MarkType.BOUNDARY))
    ]
    track = marks[0][0].offset_curve(-1200, join_style="mitre")
    (lane,) = stretches(marks, *track.coords)
    assert lane.conduct == Conduct.FOLLOWS and lane.length_m == pytest.approx(track.length, abs=30)


@pytest.mark.parametrize(
    ("y", "conducts"),
    [
        (-2500, [Conduct.FOLLOWS]),
        (0, [Conduct.ALONG_ZONE]),
        (2500, [Conduct.WRONG_WAY]),
        (4200, []),
    ],
)
def test_an_eastward_track_is_told_by_the_part_that_it_is_in(y, conducts):
    found = stretches(two_lanes().values(), (-20_000, y), (20_000, y))
    assert [(each.conduct, each.name) for each in found] == [(each, NAME) for each in conducts]
    for stretch in found:
        assert stretch.rows == pytest.approx((0.25, 0.75), abs=0.001)


@pytest.mark.parametrize(
    "marks",
    [
        [(shapely.Polygon(ring(1000)), MarkType.ZONE), (ring(2000), MarkType.LANE)],
        [(shapely.Polygon(ring(3000), [ring(1000)]), MarkType.ROUNDABOUT)],
        [(shapely.Polygon(ring(1500)), MarkType.ROUNDABOUT)],
    ],
    ids=["a lane round a zone", "a ring", "a disc"],
)
def test_a_roundabout_flows_anticlockwise(marks):
    arc = np.array(ring(2000).coords[:13])
    assert [each.conduct for each in stretches(marks, *arc)] == [Conduct.FOLLOWS]
    assert [each.conduct for each in stretches(marks, *arc[::-1])] == [Conduct.WRONG_WAY]


def test_boundaries_alone_are_no_scheme():
    assert not Coast([]).with_seamarks(boundary(0), boundary(900)).chart.traffic
