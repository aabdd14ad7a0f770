"""The exact tangent visibility graph.

A shortest way bends only at corners that jut into the water, along lines that are tangent there.
From each such corner, and from each given point, a cone of sight spreads through the triangles of
the mesh, narrowing at every vertex that it meets. The work is thus in step with what is in sight.

A line of sight ends at the first shore vertex on it. Where a way runs straight past one, that
vertex is a corner itself, and the way is two edges.
"""

from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Floats, Geometries, Ints
from fleetroute.common.compiled import announce_compiling, in_threads, kernel
from fleetroute.network.triangulation import SHORE, STEPS_PER_M, Mesh, cross, triangulate

NO_BEND, CORNER, POINT = 0, 1, 2
TRIANGLES_PER_TASK = 8192


class SightLines(NamedTuple):
    """Nodes in the plane, the edges between them (each once), and the node of each given point."""

    xy: Floats
    edges: Ints
    node_of_point: Ints


class Roles(NamedTuple):
    """What each vertex is. At a corner, water spans anticlockwise from `ahead` to `behind`."""

    role: Ints
    ahead: Ints
    behind: Ints


def sight_lines(shores: Geometries, points: Floats) -> SightLines:
    """The graph of the water within the rings `shores`, with `points` in that water as nodes."""
    mesh, point_vertices = triangulate(shores, points)
    roles = Roles(*np.zeros((3, len(mesh.xy)), np.int32))
    firsts = range(0, max(len(mesh.vertices), 1), TRIANGLES_PER_TASK)

    def look(first: int) -> Ints:
        return _look_from_triangles(mesh, roles, first, first + TRIANGLES_PER_TASK)

    with announce_compiling(_look_from_triangles, "the visibility graph"):
        roles.role[point_vertices] = POINT
        _find_corners(mesh, roles)
        edges = np.concatenate([look(0), *in_threads(look, firsts[1:])])
    is_node = roles.role != NO_BEND
    node = (np.cumsum(is_node) - 1).astype(np.int32)
    return SightLines(mesh.xy[is_node] / STEPS_PER_M, node[edges], node[point_vertices])


@kernel
def _slot_of(mesh: Mesh, triangle: int, vertex: int) -> int:
    if mesh.vertices[triangle, 0] == vertex:
        return 0
    return 1 if mesh.vertices[triangle, 1] == vertex else 2


@kernel
def _find_corners(mesh: Mesh, roles: Roles) -> None:
    """Mark the vertices with half a turn of water or more. Where shores touch, one side may."""
    for first in range(len(mesh.vertices)):
        for side in range(3):
            if mesh.beyond[first, side] != SHORE:
                continue
            vertex, ahead = mesh.vertices[first, side], mesh.vertices[first, (side + 1) % 3]
            triangle, slot = first, side
            while mesh.beyond[triangle, (slot + 2) % 3] != SHORE:
                triangle = mesh.beyond[triangle, (slot + 2) % 3]
                slot = _slot_of(mesh, triangle, vertex)
            behind = mesh.vertices[triangle, (slot + 2) % 3]
            if cross(mesh.xy, vertex, ahead, behind) <= 0 and roles.role[vertex] != POINT:
                roles.role[vertex], roles.ahead[vertex], roles.behind[vertex] = (
                    CORNER, ahead, behind,
                )  # fmt: skip


@kernel
def _is_tangent(xy: Floats, roles: Roles, vertex: int, other: int) -> bool:
    """Whether a shortest way could use the line to `other` at this end."""
    if roles.role[vertex] != CORNER:
        return roles.role[vertex] == POINT
    ahead, behind = roles.ahead[vertex], roles.behind[vertex]
    return cross(xy, vertex, other, ahead) * cross(xy, vertex, other, behind) >= 0


@kernel
def _faces_away(xy: Floats, roles: Roles, corner: int, other: int) -> bool:
    """Whether `other` lies in the wedge opposite the corner's land, where no tangent runs."""
    return (
        cross(xy, corner, roles.ahead[corner], other) >= 0
        and cross(xy, corner, roles.behind[corner], other) <= 0
    )


@kernel
def _look_from_triangles(mesh: Mesh, roles: Roles, first: int, last: int) -> Ints:
    """The edges that leave a vertex through one of these triangles, toward a higher vertex."""
    edges = np.empty((1024, 2), np.int32)
    count = 0
    cones = np.empty((len(mesh.vertices) + 1, 4), np.int32)
    seen = np.empty(len(mesh.xy) + 2, np.int32)
    for triangle in range(first, min(last, len(mesh.vertices))):
        for slot in range(3):
            eye = mesh.vertices[triangle, slot]
            if roles.role[eye] == NO_BEND:
                continue
            for other in seen[: _look_through(mesh, roles, triangle, slot, cones, seen)]:
                if (
                    other > eye
                    and _is_tangent(mesh.xy, roles, other, eye)
                    and _is_tangent(mesh.xy, roles, eye, other)
                ):
                    if count == len(edges):
                        edges = np.concatenate((edges, edges))
                    edges[count, 0], edges[count, 1] = eye, other
                    count += 1
    return edges[:count]


@kernel
def _look_through(mesh: Mesh, roles: Roles, home: int, slot: int, cones: Ints, seen: Ints) -> int:
    """List in `seen` the vertices in sight from one vertex of a triangle, through that triangle.

    A cone leaves a triangle by a side, between the rays through the vertices `right` and `left`.
    It holds its right ray too if that vertex is a point, since a point blocks nothing.
    """
    xy, role = mesh.xy, roles.role
    eye, side = mesh.vertices[home, slot], (slot + 1) % 3
    right, left = mesh.vertices[home, side], mesh.vertices[home, (slot + 2) % 3]
    seen[0], seen[1] = right, left
    count = 2 if mesh.beyond[home, (slot + 2) % 3] == SHORE else 1
    cones[0, 0], cones[0, 1], cones[0, 2], cones[0, 3] = home, side, right, left
    waiting = 1
    while waiting:
        waiting -= 1
        triangle, side = cones[waiting, 0], cones[waiting, 1]
        right, left = cones[waiting, 2], cones[waiting, 3]
        narrowed = True
        while mesh.beyond[triangle, side] != SHORE:
            if (
                narrowed
                and role[eye] == CORNER
                and role[right] != POINT
                and _faces_away(xy, roles, eye, right)
                and _faces_away(xy, roles, eye, left)
            ):
                break
            gate_right = mesh.vertices[triangle, side]
            triangle = mesh.beyond[triangle, side]
            right_side = _slot_of(mesh, triangle, gate_right)
            left_side = right_side + 1 if right_side < 2 else 0
            apex = mesh.vertices[triangle, left_side]
            past_right = cross(xy, eye, right, apex)
            narrowed = False
            if past_right < 0 or (past_right == 0 and role[right] != POINT):
                side = left_side
            elif cross(xy, eye, left, apex) >= 0:
                side = right_side
            else:
                seen[count] = apex
                count += 1
                if past_right > 0:
                    cones[waiting, 0], cones[waiting, 1] = triangle, right_side
                    cones[waiting, 2], cones[waiting, 3] = right, apex
                    waiting += 1
                side, right, narrowed = left_side, apex, True
    return count
