"""The graph against pyvisgraph, Bellman-Ford against scipy's Dijkstra, and the example's cost."""

import tempfile
from pathlib import Path

import numpy as np
import pyvisgraph
import shapely
from scipy.sparse import csgraph, csr_array
from timing import run_fleetroute, timed

from fleetroute.chart import tiles
from fleetroute.chart.chart import open_chart
from fleetroute.chart.plane import Plane
from fleetroute.network.bellman_ford import Graph, shortest_tree
from fleetroute.network.shortest_paths import edge_lengths_m
from fleetroute.network.visibility import sight_lines
from fleetroute.read.area import ChartSettings
from fleetroute.water.charted_area import ChartedArea

AEGEAN = np.array([22.5, 36.0, 27.5, 39.9])
EXAMPLE = Path(__file__).parent.parent / "configs" / "area.yaml"
NO_POINTS = np.empty((0, 2))


def aegean_water():
    charted = ChartedArea(open_chart(ChartSettings()), Plane(25.3, 37.0))
    charted.widen(tiles.tiles_near(AEGEAN, 0.0)[1])
    return charted.water()


def graph_of(shores, plane):
    xy, edges, _ = sight_lines(shores, NO_POINTS)
    return Graph.from_edges(len(xy), edges, edge_lengths_m(plane.unproject(xy), edges))


def against_pyvisgraph(water):
    """On the islands nearest to Paros, as many as make 1,200 vertices."""
    rings = shapely.get_exterior_ring(water.land)
    rings = rings[np.argsort(shapely.distance(shapely.centroid(rings), shapely.Point(0, 0)))]
    rings = rings[shapely.length(rings) < 1e6]
    vertex_counts = np.cumsum(shapely.get_num_coordinates(rings) - 1)
    rings = rings[: np.argmin(np.abs(vertex_counts - 1200)) + 1]
    shores = np.append(rings, shapely.box(-1e6, -1e6, 1e6, 1e6).exterior)
    ours_s, _ = timed(lambda: graph_of(shores, water.plane), repeats=5)
    polygons = [[pyvisgraph.Point(*xy) for xy in ring.coords[:-1]] for ring in rings]
    peer_s, _ = timed(lambda: pyvisgraph.VisGraph().build(polygons, status=False))
    print(
        f"Graph of {vertex_counts[len(rings) - 1]} vertices: {ours_s:.4f} s, "
        f"pyvisgraph {peer_s:.1f} s, {peer_s / ours_s:.0f} times as fast"
    )


def against_dijkstra(water):
    graph = graph_of(water.shores, water.plane)
    matrix = csr_array((graph.weight, graph.head, graph.first_arc.astype(np.int32)))
    sources = np.random.default_rng(0).choice(graph.size, 100)
    ours_s, ours = timed(lambda: [shortest_tree(graph, s).distances for s in sources], repeats=3)
    peer_s, (peer, _) = timed(
        lambda: csgraph.dijkstra(matrix, indices=sources, return_predecessors=True), repeats=3
    )
    np.testing.assert_allclose(ours, peer)
    print(
        f"Bellman-Ford on {len(graph.head):,} arcs, 100 sources, one thread: {ours_s:.2f} s, "
        f"Dijkstra {peer_s:.2f} s, {peer_s / ours_s:.1f} times as fast"
    )


def example():
    with tempfile.TemporaryDirectory() as folder:
        run_fleetroute("plan", EXAMPLE, "--out", folder)
        seconds, megabytes = run_fleetroute("plan", EXAMPLE, "--out", folder)
    print(f"The example's second run: {seconds:.1f} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    example()  # first, since a child process starts out as large as this one
    water = aegean_water()
    against_pyvisgraph(water)
    against_dijkstra(water)
