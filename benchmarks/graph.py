"""The graph against pyvisgraph, and Bellman-Ford against scipy's Dijkstra."""

import numpy as np
import pyvisgraph
import shapely
from norway import scattered
from scipy.sparse import csgraph, csr_array
from timing import timed

from fleetroute.chart import tiles
from fleetroute.chart.chart import open_chart
from fleetroute.chart.plane import Plane
from fleetroute.network.bellman_ford import LANES, Graph, Workspace, shortest_trees
from fleetroute.network.build import build_network
from fleetroute.network.shortest_paths import edge_lengths_m, neighbourhoods
from fleetroute.network.visibility import sight_lines
from fleetroute.read.area import ChartSettings
from fleetroute.water.charted_area import ChartedArea

AEGEAN = np.array([22.5, 36.0, 27.5, 39.9])
PEER_SOURCES = 200  # Dijkstra takes each source alone, so its time for all follows from these
NO_POINTS = np.empty((0, 2))


def aegean_water():
    charted = ChartedArea(open_chart(ChartSettings()), Plane(25.3, 37.0))
    charted.widen(tiles.tiles_near(AEGEAN, 0.0)[1])
    return charted.water()


def graph_of(shores, plane):
    xy, edges, *_ = sight_lines(shores, NO_POINTS)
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


def all_pairs_against_dijkstra():
    """On the graph of 2,020 positions along Norway. Both find each source's whole tree."""
    lonlat = scattered(2020)
    network = build_network(open_chart(ChartSettings()), lonlat, is_start=np.arange(2020) < 20)
    sea = network._round.sea
    graph, sources = sea.graph, sea.departure
    groups = neighbourhoods(sea.xy[sea.arrival], np.arange(len(sources)), LANES)
    space, table = Workspace.of(graph.size, LANES), np.empty((len(sources), len(sources)))

    def search():
        for group in groups:
            trees = shortest_trees(graph, sources[group].tolist(), space)
            table[group] = [tree.distances[sea.arrival] for tree in trees]

    ours_s, _ = timed(search, repeats=2)
    arcs = graph.weight, graph.head, graph.first_arc.astype(np.int32)
    matrix = csr_array(arcs, shape=(graph.size, graph.size))
    sample = np.random.default_rng(0).choice(len(sources), PEER_SOURCES, replace=False)
    sample_s, (peer, _) = timed(
        lambda: csgraph.dijkstra(matrix, indices=sources[sample], return_predecessors=True)
    )
    np.testing.assert_allclose(table[sample], peer[:, sea.arrival])
    peer_s = sample_s * len(sources) / PEER_SOURCES
    print(
        f"Bellman-Ford on {graph.size:,} vertices and {len(graph.head):,} arcs, one thread: "
        f"{ours_s:.1f} s, Dijkstra {peer_s:.0f} s, {peer_s / ours_s:.1f} times as fast"
    )


if __name__ == "__main__":
    all_pairs_against_dijkstra()
    against_pyvisgraph(aegean_water())
