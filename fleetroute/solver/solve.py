"""Run the chosen method, and measure its answer against the greedy rule and the lower bound."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from fleetroute.common import progress
from fleetroute.common.compiled import announce_compiling
from fleetroute.errors import NoAnswerError
from fleetroute.solver import exact, search
from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.bound.route_cover import suits
from fleetroute.solver.bound.single_site import reachable_sites
from fleetroute.solver.exhaustive import TooManyToursError, _try_tours, exhaustive, is_tiny
from fleetroute.solver.greedy import greedy, greedy_all_orders, rules_not_kept
from fleetroute.solver.mending import first_plan, within_limits, without_idle_calls
from fleetroute.solver.problem import Problem
from fleetroute.solver.search.seen_tours import SeenTours
from fleetroute.solver.solution import Solution, evaluate
from fleetroute.solver.warm_up import (
    wait_for_compiling,
    warm_up_bound,
    warm_up_cover,
    warm_up_exact,
    warm_up_greedy,
)

BOUND_SHARE = 0.25  # of a time limit, at most
PROOF_SHARE = 0.15  # of a time limit, for the bound by covering and the best cover
GOOD_ENOUGH = 0.0025  # a gap that no better cover is sought for
SEARCH_SETUP_S = 1.5e-8  # for each cell of the matrix; the search cannot be cut shorter
MET_WITHIN = 1e-9  # the bound and Tmax are summed in different ways


@dataclass(frozen=True)
class Outcome:
    solution: Solution
    lower_bound: float
    greedy_tmax: float | None  # None where the greedy rule visits fewer sites
    optimal: bool = False  # proved: no plan has more sites, or as many and a lower Tmax
    interrupted: bool = False  # by Ctrl-C
    # With a forecast, of the plan for a calm sea, if that has as many sites:
    calm_tmax: float | None = None
    retimed_tmax: float | None = None  # in the forecast; inf if it then breaks a limit


def solve(
    problem: Problem,
    *,
    method: str,
    sites_per_vessel: int | None = None,
    time_limit_s: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    given_tours: Sequence[Sequence[int]] | None = None,
    first_tours: Sequence[Sequence[int]] | None = None,
    busy_until: float = 0.0,
) -> Outcome:
    """Share out the sites. Without `sites_per_vessel`, the greedy rule takes an even share.

    The time limit leaves out the compiling and loading of kernels. It does not cut short the
    greedy methods, whose answers are fixed.

    The answer is no worse than `given_tours`, less the sites in them that break a limit, and is
    those tours unless it is better. Work outside the problem lasts to `busy_until`, so a Tmax
    below that is no gain over them. It is no worse than `first_tours` either.
    """
    # Sites with no way to them must not swell the even share.
    problem = problem.keeping(reachable_sites(problem))
    even_share = math.ceil(len(problem.sites) / len(problem.start))
    limited = _at_most(problem, sites_per_vessel or len(problem.sites))
    shared = _at_most(problem, sites_per_vessel or even_share)
    is_exact = method == "auto" and exact.is_small(limited, time_limit_s)
    warm_up_greedy(problem.sea is not None)
    run = _Run(limited, shared, math.inf if time_limit_s is None else time_limit_s)
    run.busy_until = busy_until
    given = None if given_tours is None else within_limits(limited, given_tours)
    if given:
        run.offer(given)
    if first_tours:
        run.offer(within_limits(limited, first_tours))
    try:
        if is_exact:
            run.solve_exactly()
        elif method == "auto":
            run.search(iterations=iterations, seed=seed)
        else:
            if method == "greedy-all-orders":
                run.offer(greedy_all_orders(shared))
            run.measure()
    except KeyboardInterrupt:
        run.interrupted = True
    if given:
        run.prefer(given)
    return run.outcome()


class _Run:
    """What is known so far. It makes a sound outcome wherever Ctrl-C stops the work."""

    def __init__(self, limited: Problem, shared: Problem, time_limit_s: float) -> None:
        self.began, self.time_limit_s = time.monotonic(), time_limit_s
        self.problem = limited
        self.baseline = None if rules_not_kept(limited) else greedy(shared)
        self.best = self.baseline or first_plan(shared)
        self.bound: LowerBound | None = None
        self.is_exact = self.interrupted = False
        self.busy_until = 0.0

    def offer(self, solution: Solution) -> None:
        self.best = min(solution, self.best, key=lambda found: (not found.feasible, found.rank))

    def prefer(self, given: Solution) -> None:
        """Go back to `given` unless the best beats it by more than rounding."""
        best = self.best
        tmax, given_tmax = (max(each.tmax, self.busy_until) for each in (best, given))
        if given.counts != best.counts or not math.isclose(tmax, given_tmax):
            self.offer(given)
        elif given.feasible and given.distance <= best.distance * (1 + MET_WITHIN):
            self.best = given

    def solve_exactly(self) -> None:
        self._off_the_clock(lambda: warm_up_exact(self.problem.sea is not None))
        try:
            with progress.stage("Trying every way to share the sites"):
                self.best = exact.exact(self.problem, deadline=self._after(0.9))
            self.is_exact = True
        except TimeoutError:
            self.measure()

    def measure(self) -> None:
        self._off_the_clock(warm_up_bound)
        self.bound = LowerBound(self.problem, deadline=self._after(1.0))
        self.bound.tighten(self.best.site_count, deadline=self._after(1.0))

    def search(self, *, iterations: int | None, seed: int) -> None:
        self._off_the_clock(warm_up_bound)
        self._off_the_clock(wait_for_compiling)
        self._off_the_clock(lambda: search.warm_up(self.problem))
        setup_s = SEARCH_SETUP_S * self.problem.distance.size
        if self.best.feasible and time.monotonic() + setup_s > self._after(1.0):
            self.measure()
            return
        bound_s = BOUND_SHARE * self.time_limit_s
        deadline = min(time.monotonic() + bound_s, self._after(1.0) - setup_s)
        with progress.stage("Finding a lower bound"):
            bound = self.bound = LowerBound(self.problem, deadline=deadline)
            if np.isinf(bound.soonest_end).any():
                _refuse(int(bound.soonest_end.argmax()), "has no way to its end")
            bound.tighten(bound.most_sites, deadline=deadline)
        is_timed = math.isfinite(self.time_limit_s)
        possible = self.problem.keeping(bound.problem.sites)
        seen = SeenTours(possible)
        has_more = seen.is_wanted or suits(bound.problem, bound.most_sites)
        found, self.interrupted = search.search(
            possible,
            evaluate(possible, self.best.tours),
            seed=seed,
            iterations=iterations,
            deadline=self._after(0.99 - PROOF_SHARE * has_more) if is_timed else None,
            good_enough=bound.tmax(bound.most_sites),
            seen=seen if seen.is_wanted else None,
        )
        self.offer(without_idle_calls(self.problem, found))
        if is_tiny(possible) and not self.interrupted and not search.is_plain(possible):
            self._try_every_tour(possible)
        if self.best.site_count < bound.most_sites and not self.interrupted:
            bound.tighten(self.best.site_count, deadline=self._after(1.0))
        if self.interrupted or self.is_exact or not self.best.feasible:
            return
        if suits(bound.problem, self.best.site_count):
            self._off_the_clock(warm_up_cover)
            with progress.stage("Proving how good the plan is"):
                bound.cover(self.best.site_count, self.best.tmax, deadline=self._after(0.95))
        if seen.is_wanted and self.best.tmax > bound.tmax(self.best.site_count) * (1 + GOOD_ENOUGH):
            with progress.stage("Combining the best tours"):
                seen.try_tours(bound.promising_tours())
                seconds = max(self._after(1.0) - time.monotonic(), 0.0)
                if combined := seen.best_cover(evaluate(possible, self.best.tours), seconds):
                    self.offer(without_idle_calls(self.problem, combined))

    def _try_every_tour(self, possible: Problem) -> None:
        is_full = self.best.feasible and self.best.site_count == len(possible.sites)
        ceiling = self.best.tmax * (1 + MET_WITHIN) if is_full else math.inf
        with suppress(TooManyToursError), announce_compiling(_try_tours, "the exact method"):
            found, self.is_exact = exhaustive(possible, ceiling)
            self.offer(without_idle_calls(self.problem, found))

    def outcome(self) -> Outcome:
        best, baseline = self.best, self.baseline
        if not best.feasible:
            if self.interrupted:
                raise KeyboardInterrupt
            missed = np.setdiff1d(self.problem.calls, np.concatenate(best.tours))
            broken = [number for number, own in enumerate(best.timetables) if not own.feasible]
            vessel = int([*self.problem.only_vessel[missed], *broken][0])
            _refuse(vessel, "found no way to its end within its limits")
        lower_bound, has_most_sites = (best.tmax, True) if self.is_exact else (0.0, False)
        if self.bound:
            lower_bound = self.bound.tmax(best.site_count)
            has_most_sites = self._has_most_sites(self.bound)
        lower_bound = float(max(lower_bound, self.busy_until))
        is_met = best.tmax <= lower_bound * (1 + MET_WITHIN)
        is_match = baseline and baseline.feasible and baseline.counts == best.counts
        return Outcome(
            best,
            lower_bound=max(best.tmax, self.busy_until) if is_met else lower_bound,
            # The same tour sailed backwards may differ in the last digit.
            greedy_tmax=max(baseline.tmax, best.tmax) if baseline and is_match else None,
            optimal=bool(is_met and has_most_sites),
            interrupted=self.interrupted,
        )

    def _has_most_sites(self, bound: LowerBound) -> bool:
        """Whether the best plan has all that there is room for, the highest priorities first."""
        possible = self.problem.keeping(bound.problem.sites).sites
        levels = np.sort(self.problem.level[possible])[: bound.most_sites]
        return np.array_equal(np.sort(self.problem.level[self.best.visited]), levels)

    def _after(self, share: float) -> float:
        return self.began + share * self.time_limit_s

    def _off_the_clock(self, work: Callable[[], None]) -> None:
        paused = time.monotonic()
        work()
        self.began += time.monotonic() - paused


def _refuse(vessel: int, cause: str) -> NoReturn:
    raise NoAnswerError(
        f"Vessel {vessel + 1} (counting from 1) {cause}. Give it another end, or wider limits."
    )


def _at_most(problem: Problem, site_count: int) -> Problem:
    limit = min(site_count, len(problem.sites))
    return problem._replace(max_sites=np.minimum(problem.max_sites, limit))
