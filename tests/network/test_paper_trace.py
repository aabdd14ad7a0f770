import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from fleetroute.errors import InputError
from fleetroute.network.bellman_ford import Graph, NegativeCycleError, shortest_tree
from fleetroute.network.paper_trace import trace_steps
from fleetroute.read.matrix_file import read_matrix

INF = np.inf


def test_the_papers_steps(pytestconfig):
    weights = read_matrix(pytestconfig.rootpath / "data/paper_matrix.csv").weights
    assert list(trace_steps(weights, 0)) == [
        (0, [], [(1, 0), (2, 0)], [0, 6, 7, INF, INF]),
        (1, [], [(3, 1), (4, 1)], [0, 6, 7, 11, 2]),
        (2, [], [(3, 2)], [0, 6, 7, 4, 2]),
        (3, [1], [(1, 3), (4, 1)], [0, 2, 7, 4, -2]),
        (4, [], [], [0, 2, 7, 4, -2]),
    ]


@settings(max_examples=300)
@given(st.data(), st.integers(1, 8))
def test_the_trace_ends_where_the_core_does(data, size):
    arc = st.integers(-3, 9).map(float)
    weights = data.draw(arrays(float, (size, size), elements=arc, fill=st.just(INF)))
    source = data.draw(st.integers(0, size - 1))
    potentials = np.array(list(trace_steps(weights, source))[-1].potentials)
    try:
        distances = shortest_tree(Graph.from_matrix(weights), source).distances
    except NegativeCycleError:
        assert (potentials[:, None] + weights < potentials).any()
    else:
        assert potentials.tolist() == distances.tolist()


def test_a_negative_loop_ends_the_trace():
    weights = np.array([[INF, 1, INF], [INF, -1, INF], [INF, INF, INF]])
    assert [step.improved for step in trace_steps(weights, 0)] == [[(1, 0)], [(1, 1)]]


def test_a_trace_of_exponential_length_is_refused(monkeypatch):
    monkeypatch.setattr("fleetroute.network.paper_trace.MAX_TRACE_IMPROVEMENTS", 1000)
    tail, head = np.indices((40, 40))
    weights = np.where(head < tail, 2.0**tail - 2.0 ** (head + 1), INF)
    with pytest.raises(InputError, match="limit of 1,000 improvements"):
        list(trace_steps(weights, 39))


def test_a_trace_too_wide_to_read_is_refused():
    with pytest.raises(InputError, match="limited to 200 vertices"):
        list(trace_steps(np.ones((201, 201)), 0))
