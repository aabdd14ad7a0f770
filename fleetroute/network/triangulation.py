"""A constrained Delaunay triangulation of the water.

Coordinates are rounded to whole steps of about a micrometre. Their differences are then exact in
floating point, which lets `cross` always give the right sign.
"""

from typing import Any, NamedTuple

import numpy as np
import pythoncdt as cdt
import shapely

from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.compiled import kernel

STEPS_PER_M = 2.0**20
CELL_M = 1000.0
SHORE = -1


class Mesh(NamedTuple):
    """Triangles that turn anticlockwise. Side k of one runs from its vertex k to vertex k + 1."""

    xy: Floats  # in whole steps
    vertices: Ints
    beyond: Ints  # the triangle across each side, or SHORE


def triangulate(shores: Geometries, points: Floats) -> tuple[Mesh, Ints]:
    """The mesh of what lies within an odd number of the rings, and the vertex of each point."""
    shore_xy, ring = shapely.get_coordinates(shores, return_index=True)
    steps = np.rint(np.vstack([points, shore_xy]) * STEPS_PER_M) + 0.0  # no negative zero
    distinct, vertex = np.unique(steps.view(np.complex128).ravel(), return_inverse=True)
    unique = distinct.view(np.float64).reshape(-1, 2)
    order = z_order(unique, cell=STEPS_PER_M * CELL_M)
    unique, vertex = unique[order], np.argsort(order)[vertex]
    on_ring = vertex[len(points) :]
    edges = np.column_stack([on_ring[:-1], on_ring[1:]])[ring[:-1] == ring[1:]]
    edges = edges[edges[:, 0] != edges[:, 1]]

    # Rounding can make edges cross where they all but touched, and the library then splits them.
    triangulation: Any = cdt.Triangulation(
        cdt.VertexInsertionOrder.AUTO, cdt.IntersectingConstraintEdges.TRY_RESOLVE, 2.0
    )
    triangulation.insert_vertices(unique)
    triangulation.insert_edges(np.ascontiguousarray(edges, dtype=np.uintc))
    triangulation.erase_outer_triangles_and_holes()
    triangles = triangulation.triangles_array()
    mesh = Mesh(
        np.rint(triangulation.vertices_array().view(np.float64).reshape(-1, 2)),
        triangles["vertices"].astype(np.int32),
        triangles["neighbors"].astype(np.int32),  # "no neighbour" is all ones: SHORE
    )
    return mesh, vertex[: len(points)]


def z_order(xy: Floats, *, cell: float) -> Ints:
    """An order in which near points are near in memory, which speeds up all that follows."""
    cells = ((xy - xy.min(axis=0)) / cell).astype(np.int64)
    code = np.zeros(len(cells), np.int64)
    for bit in range(int(cells.max()).bit_length()):
        code |= ((cells[:, 0] >> bit & 1) | (cells[:, 1] >> bit & 1) << 1) << 2 * bit
    return np.argsort(code, kind="stable")


@kernel
def cross(xy: Floats, origin: int, a: int, b: int) -> float:
    """Positive if `b` lies left of the ray from `origin` through `a`, and zero just on its line."""
    ax, ay = xy[a, 0] - xy[origin, 0], xy[a, 1] - xy[origin, 1]
    bx, by = xy[b, 0] - xy[origin, 0], xy[b, 1] - xy[origin, 1]
    if ax * by != ay * bx:  # rounding keeps the order of products that it tells apart
        return ax * by - ay * bx
    # They differ by less than 2**63, so integers that wrap round give the exact difference.
    left = np.uint64(np.int64(ax)) * np.uint64(np.int64(by))
    right = np.uint64(np.int64(ay)) * np.uint64(np.int64(bx))
    return float(np.int64(left - right))
