"""The general search's price for a reversed segment."""

from itertools import combinations

import numba
import numpy as np
import pytest

from fleetroute.solver.problem import make_problem
from fleetroute.solver.search.general.exchange import Span, _bridge
from fleetroute.solver.search.general.general_engine import GeneralEngine
from fleetroute.solver.solution import evaluate


@numba.njit
def added_by_reversing(chain, i, j):
    span = Span(0, i, j)
    return _bridge(chain, span, span, True) - _bridge(chain, span, span, False)


def test_a_reversal_is_priced_exactly_where_the_ways_back_differ():
    distance = np.random.default_rng(0).uniform(1, 9, (9, 9))
    twin, tour = np.array([0, 7, 2, 3, 8, 5, 6, 1, 4]), np.array([3, 1, 5, 2, 8, 6])
    problem = make_problem(
        distance, sites=range(1, 7), start=[0], end=0, twin=twin, line=twin != np.arange(9)
    )
    before = evaluate(problem, [tour])
    chain = GeneralEngine(problem, before).new_chain(np.ones(1, np.uint64))
    GeneralEngine.anneal(chain, 0)
    for i, j in combinations(range(len(tour) + 1), 2):
        after = evaluate(problem, [np.r_[tour[:i], twin[tour[i:j]][::-1], tour[j:]]])
        assert added_by_reversing(chain, i, j) == pytest.approx(after.distance - before.distance)
