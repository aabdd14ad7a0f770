"""What a heading amounts to in the cells of a scheme."""

import numpy as np
import pytest
import shapely

from fleetroute.chart.traffic import rule
from fleetroute.chart.traffic.rule import CORE, LANE, MARGIN, UNCLEAR, ZONE, Cells, Conduct, judge


def strips(*roles):
    """Eastbound squares of 1 km, in a row from the origin."""
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
    corners = np.array([1000.0 * (square + np.array([n, 0])) for n in range(len(roles))])
    flow = np.tile([1.0, 0.0], (len(roles), 1))
    return Cells(corners, flow, np.array(roles), np.zeros(len(roles), dtype=int))


def random_cells(rng, count):
    """Corners on a circle are convex. Every third cell is a triangle."""
    angles = np.sort(rng.uniform(0, 2 * np.pi, (count, 4)))
    angles[::3, 3] = angles[::3, 0]
    centres = rng.uniform(0, 10_000, (count, 1, 2)) @ (1, 1j)
    corners = centres + rng.uniform(500, 4000, (count, 1)) * np.exp(1j * angles)
    flow = np.exp(2j * np.pi * rng.random(count))
    corners, flow = (np.stack([each.real, each.imag], axis=-1) for each in (corners, flow))
    return Cells(corners, flow, np.arange(count) % 5, np.arange(count))


def conduct_by_cell(cells, heading):
    off = np.abs(np.angle(heading / (cells.flow @ (1, 1j)), deg=True))
    is_small = off <= rule.SMALL_ANGLE_DEG
    first_that_holds = {
        Conduct.TOO_NEAR: (cells.role == UNCLEAR)
        | ((cells.role == MARGIN) & (off > 90 + rule.ACROSS_DEG)),
        Conduct.OUTSIDE: cells.role == MARGIN,
        Conduct.CROSSES: np.abs(off - 90) <= rule.SQUARE_DEG,
        Conduct.CROSSES_ROUGHLY: np.abs(off - 90) <= rule.ACROSS_DEG,
        Conduct.ALONG_ZONE: cells.role == ZONE,
        Conduct.FOLLOWS: is_small & (cells.role == CORE),
        Conduct.FOLLOWS_AT_EDGE: is_small,
        Conduct.FOLLOWS_ROUGHLY: off <= rule.WITH_FLOW_DEG,
        Conduct.WRONG_WAY: off >= rule.AGAINST_FLOW_DEG,
    }
    return np.select([*first_that_holds.values()], [*first_that_holds], Conduct.SLANT_CROSSING)


@pytest.mark.parametrize("seed", range(3))
def test_the_spans_agree_with_points_sampled_along_each_segment(seed, monkeypatch):
    monkeypatch.setattr(rule, "SEGMENTS_AT_ONCE", 7)
    rng = np.random.default_rng(seed)
    cells, segments = random_cells(rng, 30), rng.uniform(-2000, 12_000, (80, 2, 2))
    spans, polygons = judge(cells, segments), shapely.polygons(cells.corners)
    shares, seen = (np.arange(200) + 0.5) / 200, set()
    for number, (start, end) in enumerate(segments):
        is_in = shapely.contains_xy(polygons[:, None], start + shares[:, None] * (end - start))
        by_cell = conduct_by_cell(cells, (end - start) @ (1, 1j))
        expected = np.where(is_in, by_cell[:, None], Conduct.OUTSIDE).min(axis=0)
        found = np.full(len(shares), Conduct.OUTSIDE)
        for span in np.flatnonzero(spans.segment == number):
            (first, last), cell = spans.shares[span], spans.cell[span]
            found[(shares > first) & (shares < last)] = spans.conduct[span]
            assert by_cell[cell] == spans.conduct[span]
            assert polygons[cell].distance(shapely.Point(start + first * (end - start))) < 1
        assert found.tolist() == expected.tolist()
        seen |= set(found)
    assert seen == set(Conduct)
    assert (np.diff((spans.segment[:, None] + spans.shares).ravel()) >= 0).all()


@pytest.mark.parametrize(
    ("role", "off_flow_deg", "conduct"),
    [
        (CORE, 0, Conduct.FOLLOWS),
        (LANE, -10, Conduct.FOLLOWS_AT_EDGE),
        (LANE, 55, Conduct.SLANT_CROSSING),
        (LANE, 90, Conduct.CROSSES),
        (LANE, -125, Conduct.SLANT_CROSSING),
        (CORE, 180, Conduct.WRONG_WAY),
        (ZONE, 0, Conduct.ALONG_ZONE),
        (ZONE, -90, Conduct.CROSSES),
        (MARGIN, 180, Conduct.TOO_NEAR),
    ],
)
def test_plain_headings_are_judged_as_rule_10_has_it(role, off_flow_deg, conduct):
    step = 100 * np.exp(1j * np.radians(off_flow_deg))
    spans = judge(strips(role), 500 + np.array([[(0, 0), (step.real, step.imag)]]))
    assert spans.conduct.tolist() == [conduct] and spans.shares.tolist() == [[0, 1]]


def test_cells_that_touch_leave_no_seam():
    spans = judge(strips(*[CORE] * 7), np.array([[(-1000.0, 100), (9000, 900)]]))
    assert spans.shares == pytest.approx(np.array([[0.1, 0.8]]), abs=1e-5)


def test_one_segment_may_have_any_number_of_spans():
    spans = judge(strips(*[CORE, ZONE] * 50), np.array([[(0.0, 500), (100_000, 500)]]))
    assert spans.conduct.tolist() == [Conduct.FOLLOWS, Conduct.ALONG_ZONE] * 50


@pytest.mark.parametrize("segments", [[], [[(500, 500), (500, 500)]], [[(0, -9), (900, -9)]]])
def test_no_segment_a_point_and_a_segment_outside_have_no_span(segments):
    assert len(judge(strips(LANE), np.reshape(segments, (-1, 2, 2)).astype(float)).segment) == 0
