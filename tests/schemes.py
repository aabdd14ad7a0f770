"""Made-up traffic schemes, in metres from 60° N, 5° E, as marks for `Coast.with_seamarks`."""

import numpy as np
import shapely
from shapely import LineString

from fleetroute.chart.sources.seamarks.tags import MarkType
from tests.coasts import Coast
from tests.osm_files import Osm

NAME = "Off Testness"
PLANE = Coast([])
TAGS = {
    MarkType.LANE: "separation_lane",
    MarkType.ZONE: "separation_zone",
    MarkType.LINE: "separation_line",
    MarkType.BOUNDARY: "separation_boundary",
}


def along(y, start=-10_000, end=10_000):
    return LineString([(start, y), (end, y)])


def two_lanes(half_length=10_000, half_zone=1000, width=3000):
    """By name of the part. The zone lies along the x axis, with eastbound traffic south of it."""
    ends, middle, edge = (-half_length, half_length), half_zone + width / 2, half_zone + width
    return {
        "eastbound": (along(-middle, *ends), MarkType.LANE, NAME),
        "westbound": (along(middle, *ends[::-1]), MarkType.LANE, NAME),
        "zone": (
            shapely.box(-half_length, -half_zone, half_length, half_zone),
            MarkType.ZONE,
            NAME,
        ),
        "south": (along(-edge, *ends), MarkType.BOUNDARY),
        "north": (along(edge, *ends), MarkType.BOUNDARY),
    }


def ring(radius):
    """Anticlockwise, as traffic goes round."""
    turns = radius * np.exp(2j * np.pi * (np.arange(25) % 24) / 24)
    return LineString(np.c_[turns.real, turns.imag])


def at(xy):
    """As an area file gives a position."""
    return PLANE.lonlat([xy])[0, ::-1].tolist()


def site(name, xy):
    return dict(zip(("name", "lat", "lon"), (name, *at(xy)), strict=True))


def as_osm(marks):
    osm = Osm()
    for shape, type, *name in marks:
        lonlat = PLANE.lonlat(shapely.get_coordinates(shape)).tolist()
        osm.way(map(tuple, lonlat), {"seamark:type": TAGS[type], "name": "".join(name)})
    return osm


def samples(line, step_m=20.0):
    """Places along a line and its headings there, as complex numbers, and the metres of each."""
    points = shapely.get_coordinates(line.segmentize(step_m)) @ (1, 1j)
    steps = np.diff(points)
    return points[:-1] + steps / 2, steps / np.abs(steps), np.abs(steps)


def unlawful_m(line, half_length=10_000, half_zone=1000, width=3000):
    """The metres of a line that break rule 10 in `two_lanes`, by none of fleetroute's code.

    It forgives a degree of heading, and 30 m at each edge.
    """
    place, heading, metres = samples(line)
    off_axis = np.abs(place.imag)
    is_inside = (np.abs(place.real) < half_length - 30) & (off_axis < half_zone + width - 30)
    off_flow_deg = np.abs(np.angle(heading * -np.sign(place.imag), deg=True))
    follows = (off_axis > half_zone - 30) & (off_flow_deg <= 31)
    return metres[is_inside & ~follows & (np.abs(off_flow_deg - 90) > 21)].sum()
