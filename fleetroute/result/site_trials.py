"""What stops each vessel from doing the sites that are left out: alone, and on top of its tour."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fleetroute.common.arrays import Ints
from fleetroute.job.bare_tour import bare_tour
from fleetroute.job.broken_limits import BREACH, Limit
from fleetroute.result.blocking_limit import best_of, blocking_limits, nearest_ports
from fleetroute.solver.problem import ANY_TIME, NO_SITE, Problem
from fleetroute.solver.rules import Records, rules_of

Bundle = tuple[int, ...]  # a site, or the sites that `after` joins, in order
OF_TIME = (Limit.TRIP_HOURS, *map(Limit, range(Limit.GAP, Limit.NONE)))


class Trials:
    """Tries bundles on the fleet's `tours`, or with none given, on tours that have no site."""

    def __init__(self, problem: Problem, tours: Sequence[Ints] | None = None) -> None:
        self._problem, self._rules, self._given = problem, rules_of(problem), tours

    def breaches(self, bundles: Sequence[Bundle]) -> Records:
        """By bundle and vessel."""
        found = np.zeros((len(bundles), len(self._problem.start)), BREACH)
        by_size = defaultdict(list)
        for row, bundle in enumerate(bundles):
            by_size[len(bundle)].append(row)
        for rows in by_size.values():
            alike = np.array([bundles[row] for row in rows], np.int32)
            for vessel in range(found.shape[1]):
                found[rows, vessel] = self._of_vessel(vessel, alike)
        return found

    def blamed_days(self, bundles: Sequence[Bundle], breaches: Records) -> list[list[str]]:
        """By bundle: which of work_hours and sites_per_day keep it from fitting some vessel."""
        problem, blamed = self._problem, list[list[str]]([] for _ in bundles)
        rows = np.flatnonzero(np.isin(breaches["limit"], OF_TIME).any(axis=1)).tolist()
        eased = {}
        if (problem.calendar != ANY_TIME).any():
            eased["work_hours"] = problem._replace(
                calendar=np.full_like(problem.calendar, ANY_TIME)
            )
        if problem.sites_per_day < (most := len(problem.sites) + int(problem.sites_today.max())):
            eased["sites_per_day"] = problem._replace(sites_per_day=most)
        for key, easier in eased.items():
            again = Trials(easier, self._given).breaches([bundles[row] for row in rows])
            for row, limits in zip(rows, again["limit"], strict=True):
                if Limit.NONE in limits:
                    blamed[row].append(key)
        return blamed

    @cached_property
    def _tours(self) -> Sequence[Ints]:
        vessels = range(len(self._problem.start))
        return self._given or [bare_tour(self._rules, vessel).tour for vessel in vessels]

    def _of_vessel(self, vessel: int, bundles: Ints) -> Records:
        rules = self._rules
        found = blocking_limits(rules, vessel, self._tours[vessel], bundles)
        if self._given:
            return found
        # The port that is nearest to a site may itself be several trips away.
        far = np.flatnonzero(np.isin(found["limit"], (Limit.TRIP_RANGE, Limit.TRIP_HOURS)))
        ports = nearest_ports(rules, vessel, bundles[far, 0], is_before=True)
        for port in set(ports.tolist()) - {NO_SITE}:
            rows, (tour, is_hopeless) = far[ports == port], bare_tour(rules, vessel, via=[port])
            if not is_hopeless:
                again = blocking_limits(rules, vessel, tour, bundles[rows])
                found[rows] = best_of(np.column_stack([found[rows], again]))
        return found
