from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.sparse import csgraph

from fleetroute.network.triangulation import cross
from fleetroute.network.visibility import sight_lines

SEA = shapely.box(-5, -5, 25, 25)


def shortest(size, edges, xy, nodes):
    weights = np.full((size, size), np.inf)
    weights[tuple(edges.T)] = np.linalg.norm(xy[edges[:, 0]] - xy[edges[:, 1]], axis=1)
    graph = csgraph.csgraph_from_dense(weights, null_value=np.inf)
    return csgraph.dijkstra(graph, directed=False, indices=nodes)[:, nodes]


def by_sight_lines(water, points):
    xy, edges, nodes, _ = sight_lines(shapely.get_rings(shapely.get_parts(water)), points)
    assert len(np.unique(edges, axis=0)) == len(edges)
    assert water.covers(shapely.multilinestrings(shapely.linestrings(xy[edges])))
    return shortest(len(xy), edges, xy, nodes)


def by_brute_force(water, points):
    xy = np.vstack([points, np.unique(shapely.get_coordinates(water), axis=0)])
    pairs = np.array(list(combinations(range(len(xy)), 2)))
    shapely.prepare(water)
    edges = pairs[shapely.covers(water, shapely.linestrings(xy[pairs]))]
    return shortest(len(xy), edges, xy, np.arange(len(points)))


def points_in(water, candidates):
    candidates = np.unique(candidates, axis=0)
    return candidates[shapely.contains_xy(water, *candidates.T)]


@pytest.mark.parametrize("seed", range(25))
def test_random_islands_match_brute_force(seed):
    rng = np.random.default_rng(seed)
    islands = [
        shapely.multipoints(centre + rng.normal(0, 1.3, (5, 2))).convex_hull
        for centre in rng.uniform(0, 20, (14, 2))
    ]
    water = shapely.set_precision(SEA - shapely.union_all(islands), 2.0**-12)
    water = shapely.set_precision(water, 0)
    points = points_in(water, rng.integers(0, 20 * 64, (14, 2)) / 64)
    np.testing.assert_allclose(by_sight_lines(water, points), by_brute_force(water, points))


@pytest.mark.parametrize("seed", range(25))
def test_touching_and_collinear_islands_match_brute_force(seed):
    """On a lattice much is collinear. The brute force gets land grown a hair, to seal pinches."""
    rng = np.random.default_rng(seed)
    cells = rng.integers(0, 8, (22, 2)) * 2.0
    land = shapely.union_all(shapely.box(*cells.T, *(cells + 2).T))
    points = points_in(SEA - land, rng.integers(-1, 18, (24, 2)).astype(float))
    sealed = SEA - land.buffer(2.0**-16, join_style="mitre")
    np.testing.assert_allclose(
        by_sight_lines(SEA - land, points), by_brute_force(sealed, points), atol=1e-3
    )


def test_points_in_a_row_all_see_each_other():
    points = np.array([[x, y] for x in range(5) for y in range(4)], dtype=float)
    edges = sight_lines(shapely.get_rings(SEA), points).edges
    assert len(edges) == 20 * 19 // 2


def test_cross_is_exact_where_floating_point_is_not():
    big = 2.0**44
    xy = np.array([[0, 0], [big + 1, big], [big + 2, big + 1], [2 * big + 2, 2 * big]])
    assert (cross(xy, 0, 1, 2), cross(xy, 0, 2, 1), cross(xy, 0, 1, 3)) == (1, -1, 0)


@pytest.mark.parametrize("seed", range(25))
def test_positions_outside_the_mesh_match_brute_force(seed):
    """On a lattice, so that many lie on the sides of triangles and in line with corners."""
    rng = np.random.default_rng(seed)
    cells = rng.integers(0, 8, (14, 2)) * 2.0
    land = shapely.union_all(shapely.box(*cells.T, *(cells + 1.5).T))
    positions = points_in(SEA - land, rng.integers(-2, 36, (30, 2)) / 2)
    xy, edges, _, in_sight = sight_lines(shapely.get_rings(SEA - land), positions[:0], positions)
    nodes = len(xy) - len(positions) + np.arange(len(positions))
    lines = shapely.linestrings(positions[np.argwhere(in_sight ^ np.eye(len(nodes), dtype=bool))])
    # A line that grazes a corner may be seen from one end only. It is then a way by that corner.
    assert (SEA - land).covers(shapely.multilinestrings(lines))
    edges = np.vstack([edges, nodes[np.argwhere(np.triu(in_sight, 1))]])
    assert (SEA - land).covers(shapely.multilinestrings(shapely.linestrings(xy[edges])))
    np.testing.assert_allclose(
        shortest(len(xy), edges, xy, nodes), by_brute_force(SEA - land, positions)
    )
