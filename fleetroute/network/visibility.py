"""The exact tangent visibility graph.

A shortest way bends only at corners that jut into the water, along lines that are tangent there.
From each such corner, and from each given point, a cone of sight spreads through the triangles of
the mesh, narrowing at every vertex that it meets. The work is thus in step with what is in sight.

*Positions* are points that no way passes through. They stay out of the mesh, where each would split
every cone, and which of them see each other is a table and not edges.

A line of sight ends at the first shore vertex on it. Where a way runs straight past one, that
vertex is a corner itself, and the way is two edges.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fleetroute.common.arrays import Flags, Floats, Geometries, Ints
from fleetroute.common.compiled import announce_compiling, in_threads, inner_kernel, lean_kernel
from fleetroute.network.triangulation import SHORE, STEPS_PER_M, Mesh, cross, triangulate

NO_BEND, CORNER, POINT = 0, 1, 2
CORNERS_PER_TASK, POSITIONS_PER_TASK, FEW_TASKS = 12_288, 16, 20
FIRST_ROOM = 1 << 20  # for the edges of a task
NO_POSITIONS = np.empty((0, 2))


class SightLines(NamedTuple):
    """Nodes in the plane, the edges between them (each once), and the node of each given point."""

    xy: Floats
    edges: Ints
    node_of_point: Ints
    in_sight: Flags  # [position, position]


class Roles(NamedTuple):
    """What each vertex is. At a corner, water spans anticlockwise from `ahead` to `behind`."""

    role: Ints
    ahead: Ints
    behind: Ints


class Residents(NamedTuple):
    """The positions by their triangles. In the mesh's `xy` they follow its own vertices."""

    first_vertex: int
    home: Ints  # by position: its triangle
    first: Ints  # by triangle: where its positions begin in `listed`
    listed: Ints
    in_sight: Flags  # [position, position]


def sight_lines(shores: Geometries, points: Floats, positions: Floats = NO_POSITIONS) -> SightLines:
    """The graph of the water within the rings `shores`, with points and positions in it as nodes.

    Positions must lie off the shores and off the points. They are the last nodes.
    """
    mesh, point_vertices = triangulate(shores, points)
    first_vertex = len(mesh.xy)
    mesh = mesh._replace(xy=np.vstack([mesh.xy, np.rint(positions * STEPS_PER_M)]))
    roles = Roles(*np.zeros((3, len(mesh.xy)), np.int32))
    roles.role[point_vertices] = roles.role[first_vertex:] = POINT
    with announce_compiling(_look, "the visibility graph"):
        residents = _settle(mesh, first_vertex)
        if len(point_vertices) + len(positions):
            _fill_pockets(mesh, roles, residents.first)
        _find_corners(mesh, roles)
        # An eye is a corner of a triangle, or past those, a position.
        corner_count = 3 * len(mesh.vertices)
        firsts = np.r_[
            0:corner_count:CORNERS_PER_TASK,
            corner_count : corner_count + len(positions) : POSITIONS_PER_TASK,
        ]
        tasks = list(pairwise([0, *firsts.tolist(), corner_count + len(positions)]))

        def look(task: tuple[int, int]) -> Ints:
            cones = np.empty((len(mesh.vertices) + 3, 4), np.int32)
            seen = np.empty(len(mesh.xy) + 3, np.int32)
            edges = np.empty((FIRST_ROOM, 2), np.int32)
            while (count := _look(mesh, roles, residents, *task, cones, seen, edges)) > len(edges):
                edges = np.empty((count, 2), np.int32)
            return edges[:count].copy()

        found = [look(tasks[0])]
    title = "Finding what is in sight" if len(tasks) > FEW_TASKS else None
    edges = np.concatenate([*found, *in_threads(look, tasks[1:], title)])

    is_node = roles.role != NO_BEND
    node = (np.cumsum(is_node) - 1).astype(np.int32)
    return SightLines(
        mesh.xy[is_node] / STEPS_PER_M, node[edges], node[point_vertices], residents.in_sight
    )


def _settle(mesh: Mesh, first_vertex: int) -> Residents:
    count = len(mesh.xy) - first_vertex
    by_x = np.argsort(mesh.xy[first_vertex:, 0], kind="stable")
    home, x = np.full(count, SHORE, np.int32), mesh.xy[first_vertex + by_x, 0]
    if count:
        corners_x = mesh.xy[:, 0][mesh.vertices]
        firsts = np.searchsorted(x, corners_x.min(axis=1))
        ends = np.searchsorted(x, corners_x.max(axis=1), "right")
        _locate(mesh, first_vertex + by_x, firsts, ends, home)
        home[by_x] = home.copy()
    listed = np.argsort(home, kind="stable").astype(np.int32)
    first = np.searchsorted(home[listed], np.arange(len(mesh.vertices) + 1)).astype(np.int32)
    return Residents(first_vertex, home, first, listed, np.zeros((count, count), dtype=bool))


@lean_kernel
def _locate(mesh: Mesh, vertices: Ints, firsts: Ints, ends: Ints, home: Ints) -> None:
    """Each triangle tries the positions that lie within its span of x."""
    xy = mesh.xy
    for triangle in range(len(mesh.vertices)):
        a, b, c = mesh.vertices[triangle, 0], mesh.vertices[triangle, 1], mesh.vertices[triangle, 2]
        for index in range(firsts[triangle], ends[triangle]):
            here = vertices[index]
            if min(cross(xy, a, b, here), cross(xy, b, c, here), cross(xy, c, a, here)) >= 0:
                home[index] = triangle


@lean_kernel
def _fill_pockets(mesh: Mesh, roles: Roles, first_resident: Ints) -> None:
    """Cut off each dead end, such as a fjord with no island, that holds no point or position."""
    for origin in range(len(mesh.vertices)):
        triangle = origin
        while first_resident[triangle] == first_resident[triangle + 1]:
            open_count = way_out = points = 0
            for side in range(3):
                points += roles.role[mesh.vertices[triangle, side]] == POINT
                if mesh.beyond[triangle, side] != SHORE:
                    open_count, way_out = open_count + 1, side
            if open_count != 1 or points:
                break
            outer = mesh.beyond[triangle, way_out]
            back = _slot_of(mesh, outer, mesh.vertices[triangle, (way_out + 1) % 3])
            mesh.beyond[triangle, way_out] = mesh.beyond[outer, back] = SHORE
            triangle = outer


@inner_kernel
def _slot_of(mesh: Mesh, triangle: int, vertex: int) -> int:
    if mesh.vertices[triangle, 0] == vertex:
        return 0
    return 1 if mesh.vertices[triangle, 1] == vertex else 2


@lean_kernel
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
                roles.role[vertex] = CORNER
                roles.ahead[vertex], roles.behind[vertex] = ahead, behind


@inner_kernel
def _is_tangent(xy: Floats, roles: Roles, vertex: int, other: int) -> bool:
    """Whether a shortest way could use the line to `other` at this end."""
    if roles.role[vertex] != CORNER:
        return roles.role[vertex] == POINT
    ahead, behind = roles.ahead[vertex], roles.behind[vertex]
    return cross(xy, vertex, other, ahead) * cross(xy, vertex, other, behind) >= 0


@inner_kernel
def _faces_away(xy: Floats, roles: Roles, corner: int, other: int) -> bool:
    """Whether `other` lies in the wedge opposite the corner's land, where no tangent runs."""
    return (
        cross(xy, corner, roles.ahead[corner], other) >= 0
        and cross(xy, corner, roles.behind[corner], other) <= 0
    )


@lean_kernel
def _look(
    mesh: Mesh,
    roles: Roles,
    residents: Residents,
    first: int,
    last: int,
    cones: Ints,
    seen: Ints,
    edges: Ints,
) -> int:
    """Count the edges from these eyes, and list as many as there is room for.

    A vertex keeps those toward higher vertices, and a position all.
    """
    count = 0
    for number in range(first, last):
        position = number - 3 * len(mesh.vertices)
        if position < 0:
            home, slot = number // 3, number % 3
            eye, side = mesh.vertices[home, slot], (slot + 1) % 3
            if roles.role[eye] == NO_BEND or (_is_cut_off(mesh, home) and roles.role[eye] != POINT):
                continue
            seen_count, waiting = _open_cone(mesh, home, side, cones, seen, 0), 1
            if mesh.beyond[home, (slot + 2) % 3] == SHORE:
                seen[1], seen_count = mesh.vertices[home, (slot + 2) % 3], 2
        else:
            home, eye = residents.home[position], residents.first_vertex + position
            if home == SHORE:
                continue
            for side in range(3):
                seen_count = waiting = _open_cone(mesh, home, side, cones, seen, side)
            for index in range(residents.first[home], residents.first[home + 1]):
                residents.in_sight[position, residents.listed[index]] = True
        for index in range(_spread(mesh, roles, residents, eye, cones, waiting, seen, seen_count)):
            other = seen[index]
            is_mine = other > eye or position >= 0
            if (
                is_mine
                and _is_tangent(mesh.xy, roles, other, eye)
                and _is_tangent(mesh.xy, roles, eye, other)
            ):
                if count < len(edges):
                    edges[count, 0], edges[count, 1] = eye, other
                count += 1
    return count


@inner_kernel
def _is_cut_off(mesh: Mesh, triangle: int) -> bool:
    return (
        max(mesh.beyond[triangle, 0], mesh.beyond[triangle, 1], mesh.beyond[triangle, 2]) == SHORE
    )


@inner_kernel
def _open_cone(mesh: Mesh, triangle: int, side: int, cones: Ints, seen: Ints, slot: int) -> int:
    """Start a cone through a side, and see its right end. Gives the next slot."""
    cones[slot, 0], cones[slot, 1] = triangle, side
    cones[slot, 2] = seen[slot] = mesh.vertices[triangle, side]
    cones[slot, 3] = mesh.vertices[triangle, (side + 1) % 3]
    return slot + 1


@inner_kernel
def _spread(
    mesh: Mesh,
    roles: Roles,
    residents: Residents,
    eye: int,
    cones: Ints,
    waiting: int,
    seen: Ints,
    count: int,
) -> int:
    """Follow the waiting cones, and add the vertices in sight to `seen`. Gives their count.

    A cone leaves a triangle by a side, between the rays through the vertices `right` and `left`.
    It holds its right ray too if that vertex is a point, since a point blocks nothing.
    """
    xy, role, position = mesh.xy, roles.role, eye - residents.first_vertex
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
            if position >= 0:
                _see_residents(xy, residents, triangle, eye, right, left)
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


@inner_kernel
def _see_residents(
    xy: Floats, residents: Residents, triangle: int, eye: int, right: int, left: int
) -> None:
    for index in range(residents.first[triangle], residents.first[triangle + 1]):
        other = residents.first_vertex + residents.listed[index]
        if cross(xy, eye, right, other) >= 0 and cross(xy, eye, left, other) <= 0:
            residents.in_sight[eye - residents.first_vertex, residents.listed[index]] = True
