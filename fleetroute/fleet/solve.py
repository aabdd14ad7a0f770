"""Run the chosen method, and measure its answer against the greedy rule and the lower bound."""

import math
from dataclasses import dataclass

import numpy as np

from fleetroute.fleet.bounds import farthest_site_bound
from fleetroute.fleet.greedy import greedy, greedy_all_orders, search_orders
from fleetroute.fleet.problem import Problem
from fleetroute.fleet.solution import Solution

AUTO_WORK = 1e9  # a second or two


@dataclass(frozen=True)
class Outcome:
    solution: Solution
    lower_bound: float
    greedy_tmax: float | None  # None where the greedy rule visits fewer sites
    optimal: bool = False
    interrupted: bool = False


def solve(
    problem: Problem,
    *,
    method: str,
    sites_per_vessel: int | None = None,
    time_limit_s: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
) -> Outcome:
    """Share out the sites. Without `sites_per_vessel`, the greedy rule takes an even share."""
    problem = _without_unreachable(problem)
    even_share = math.ceil(len(problem.sites) / len(problem.start))
    limited = _at_most(problem, sites_per_vessel or len(problem.sites))
    shared = _at_most(problem, sites_per_vessel or even_share)
    baseline = greedy(shared)
    if method == "greedy":
        solution = baseline
    elif method == "greedy-all-orders":
        solution = greedy_all_orders(shared)
    else:
        solution = _auto(limited, shared)
    return Outcome(
        solution,
        # The two are summed in different ways, so where they meet rounding could cross them.
        lower_bound=min(farthest_site_bound(limited, solution.site_count), solution.tmax),
        greedy_tmax=baseline.tmax if baseline.site_count == solution.site_count else None,
    )


def _auto(limited: Problem, shared: Problem) -> Solution:
    """The even share is no limit of the user's, so it gives way where it would cost a site."""
    solution = search_orders(shared, max_work=AUTO_WORK)
    if solution.site_count < len(shared.sites) and (limited.max_sites > shared.max_sites).any():
        uneven = search_orders(limited, max_work=AUTO_WORK)
        return min(solution, uneven, key=lambda found: found.rank)
    return solution


def _without_unreachable(problem: Problem) -> Problem:
    """Drop the sites with no way from any start, which must not swell the even share."""
    reachable = np.isfinite(problem.distance[np.ix_(problem.start, problem.sites)]).any(axis=0)
    return problem._replace(sites=problem.sites[reachable])


def _at_most(problem: Problem, site_count: int) -> Problem:
    limit = min(site_count, len(problem.sites))
    return problem._replace(max_sites=np.minimum(problem.max_sites, limit))
