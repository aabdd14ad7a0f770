"""Times that no plan can beat."""

import numpy as np

from fleetroute.fleet.problem import NO_END, Problem


def farthest_site_bound(problem: Problem, site_count: int) -> float:
    """A lower bound on the Tmax of any plan that visits `site_count` sites.

    No site is done sooner than by the best vessel going there alone. Where only some sites are
    visited, another plan could choose others, so the quickest `site_count` are the ones that count.
    The distances must keep the triangle inequality, as shortest ways do.
    """
    sites, distance = problem.sites, problem.distance
    alone = np.full(len(sites), np.inf)
    bound = 0.0
    for start, end, speed, depart in zip(
        problem.start, problem.end, problem.speed, problem.depart, strict=True
    ):
        arrive = depart + distance[start, sites] / speed
        finish = np.maximum(arrive, problem.earliest[sites]) + problem.service[sites]
        if end != NO_END:
            finish += distance[sites, end] / speed
            bound = max(bound, depart + distance[start, end] / speed)
        alone = np.minimum(alone, finish)
    return float(np.sort(alone)[:site_count].max(initial=bound))
