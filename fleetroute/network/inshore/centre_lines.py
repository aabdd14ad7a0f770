"""The centre lines of the gaps between obstacles in one tile.

They are the edges of the Voronoi diagram of points along the shore, as far as those have room for
the least clearance but not for the full one. Each stops where it reaches open water or leaves the
tile. What only leads up a bay is dropped.
"""

from typing import NamedTuple

import numpy as np
import shapely

from fleetroute.chart import tiles
from fleetroute.chart.buffer import MOST_GROWTH
from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.geodesy import wrap_degrees
from fleetroute.common.topology import without_dead_ends
from fleetroute.network.inshore.prices import Margins
from fleetroute.network.inshore.shore import Shore, outlines, passages
from fleetroute.network.inshore.smoothing import MEASURING_ERROR
from fleetroute.network.triangulation import STEPS_PER_M, triangulate

# Lines are cut a little off the whole degrees, along which made-up channels tend to run.
CUT_OFFSET_DEG = 0.00317
CUT_OFFSET_M = 500.0
FINEST_SPACING_M = 10.0


class CentreLines(NamedTuple):
    """A graph in the tile's plane."""

    xy: Floats
    edges: Ints
    price_m: Floats  # by edge
    is_gate: Flags  # by node: it lies in open water
    is_cut: Flags  # by node: the line goes on in another tile


def spacing_m(margins: Margins) -> float:
    """Between the points along the shore. The lines then stray from mid-channel by under 5%."""
    return max(0.8 * margins.least_m, FINEST_SPACING_M)


def gate_room_m(margins: Margins) -> float:
    """A point this far from all the points along the shore is certainly in open water."""
    return float(np.hypot(MOST_GROWTH * margins.clearance_m, spacing_m(margins) / 2)) + 1.0


def centre_lines(tile: int, obstacles: Geometries, shore: Shore) -> CentreLines:
    """`obstacles` are those in and round the tile, in its plane."""
    margins = shore.margins
    points = shapely.get_coordinates(shapely.segmentize(outlines(obstacles), spacing_m(margins)))
    xy, edges, is_gate = _voronoi_edges(points, margins)
    edges = edges[without_dead_ends(edges, is_gate)]
    xy, edges, is_cut = _cut_to_tile(tile, xy, edges)
    is_gate = np.r_[is_gate, np.zeros(len(xy) - len(is_gate), dtype=bool)]

    # The diagram has the centre lines of the land too.
    ends = np.intersect1d(np.flatnonzero(is_gate | is_cut), edges)
    ashore = ends[shapely.STRtree(shapely.points(xy[ends])).query(obstacles, "intersects")[1]]
    is_gate[ashore] = is_cut[ashore] = False
    edges = edges[without_dead_ends(edges, is_gate | is_cut)]

    room_m, _, rate = passages(shore, xy[edges[:, 0]], xy[edges[:, 1]])
    is_kept = room_m >= MEASURING_ERROR * margins.least_m
    is_kept[is_kept] = without_dead_ends(edges[is_kept], is_gate | is_cut)
    nodes, edges = np.unique(edges[is_kept], return_inverse=True)
    xy, edges = xy[nodes], edges.reshape(-1, 2)
    price_m = rate[is_kept] * np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1)
    return CentreLines(xy, edges, price_m, is_gate[nodes], is_cut[nodes])


def _voronoi_edges(points: Floats, margins: Margins) -> tuple[Floats, Ints, Flags]:
    """Nodes, edges and which nodes are gates.

    Each edge lies on the bisector of a side of a Delaunay triangle, between the circumcentres of
    the two triangles there. At `offset` from the middle of that side, its room is
    hypot(offset, half the side).
    """
    gate_m = gate_room_m(margins)
    least_m = max(margins.least_m, 0.6 * spacing_m(margins))  # so that none slips between points
    frame = shapely.box(*(points.min(axis=0) - 5 * gate_m), *(points.max(axis=0) + 5 * gate_m))
    mesh = triangulate(np.array([frame.exterior]), points)[0]
    corners = mesh.xy / STEPS_PER_M

    left, side = np.nonzero(mesh.beyond > np.arange(len(mesh.beyond))[:, None])
    a, b = mesh.vertices[left, side], mesh.vertices[left, (side + 1) % 3]
    half = (corners[b] - corners[a]) / 2
    is_short = (half_m := np.hypot(*half.T)) < gate_m
    left, side, a, b, half, half_m = (each[is_short] for each in (left, side, a, b, half, half_m))
    triangles = np.column_stack([left, mesh.beyond[left, side]])
    middle, normal = corners[a] + half, half[:, ::-1] * (-1, 1) / half_m[:, None]

    apexes = corners[mesh.vertices[triangles].sum(axis=2) - (a + b)[:, None]] - middle[:, None]
    heights = np.einsum("eti,ei->et", apexes, normal)
    heights = np.maximum(heights * (1, -1), 1e-12) * (1, -1)
    offsets = ((apexes**2).sum(axis=2) - half_m[:, None] ** 2) / (2 * heights)
    tightest = np.clip(0.0, offsets.min(axis=1), offsets.max(axis=1))
    room_m = np.hypot(tightest, half_m)
    is_kept = (room_m >= least_m) & (room_m < gate_m)

    edges, offsets = triangles[is_kept], offsets[is_kept]
    most = np.sqrt(gate_m**2 - half_m[is_kept, None] ** 2)
    is_open = np.abs(offsets) > most
    ends = middle[is_kept, None] + offsets.clip(-most, most)[..., None] * normal[is_kept, None]
    edges[is_open] = len(mesh.vertices) + np.arange(is_open.sum())
    nodes, first, edges = np.unique(edges, return_index=True, return_inverse=True)
    return ends.reshape(-1, 2)[first], edges.reshape(-1, 2), nodes >= len(mesh.vertices)


def _cut_to_tile(tile: int, xy: Floats, edges: Ints) -> tuple[Floats, Ints, Flags]:
    """The parts of the edges in the tile, with new nodes where they are cut."""
    degrees = tiles.plane_of(tile).unproject(xy) - tiles.south_west(tile) - CUT_OFFSET_DEG
    start, end = wrap_degrees(degrees)[edges].transpose(1, 0, 2)
    span = np.where(end == start, 1e-300, end - start)
    with np.errstate(over="ignore"):
        crossings = np.sort([-start / span, (1 - start) / span], axis=0)
    shares = np.column_stack([crossings[0].max(axis=1), crossings[1].min(axis=1)]).clip(0, 1)
    is_inside = shares[:, 0] < shares[:, 1]
    edges, shares = edges[is_inside], shares[is_inside]
    edge, end_index = np.nonzero(shares != (0, 1))
    a, b = xy[edges[edge]].transpose(1, 0, 2)
    cuts = a + shares[edge, end_index, None] * (b - a)
    edges[edge, end_index] = len(xy) + np.arange(len(cuts))
    return np.vstack([xy, cuts]), edges, np.arange(len(xy) + len(cuts)) >= len(xy)
