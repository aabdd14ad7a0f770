"""The steps of solving, and what is known between them."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np

from fleetroute.common import progress
from fleetroute.common.arrays import Ints
from fleetroute.common.compiled import announce_compiling
from fleetroute.errors import NoAnswerError
from fleetroute.solver import exact, greedy, warm_up
from fleetroute.solver.bound.lower_bound import LowerBound
from fleetroute.solver.bound.route_cover import suits
from fleetroute.solver.bound.single_site import reachable_sites
from fleetroute.solver.exhaustive import TooManyToursError, _try_tours, exhaustive, is_tiny
from fleetroute.solver.mending import first_plan, within_limits, without_idle_calls
from fleetroute.solver.problem import Problem
from fleetroute.solver.search.run import is_plain, search
from fleetroute.solver.solution import Solution, better, evaluate

BOUND_SHARE = 0.25  # of a time limit, at most
PROOF_SHARE = 0.15  # of a time limit, for the bound by covering
SEARCH_SETUP_S = 1.5e-8  # for each cell of the matrix; the search cannot be cut shorter
MET_WITHIN = 1e-9  # the bound and Tmax are summed in different ways

Tours = Sequence[Ints | list[int]]


class Settings(NamedTuple):
    """The time limit leaves out the compiling and loading of kernels, and the greedy methods."""

    method: str = "auto"
    time_limit_s: float | None = None
    iterations: int | None = None
    seed: int = 0
    sites_per_vessel: int | None = None  # without it, the greedy rule takes an even share

    def sharing(self, share: float) -> "Settings":
        return self._replace(time_limit_s=self.time_limit_s and share * self.time_limit_s)


@dataclass(frozen=True)
class Outcome:
    solution: Solution
    lower_bound: float
    greedy_tmax: float | None  # None where the greedy rule visits fewer sites
    optimal: bool = False  # proved: no plan has more sites, or as many and a better score
    interrupted: bool = False  # by Ctrl-C
    # With a forecast, of the plan for a calm sea, if that has as many sites:
    calm_tmax: float | None = None
    retimed_tmax: float | None = None  # in the forecast; inf if it then breaks a limit


class Run:
    """It holds a first plan from the start, and makes a sound outcome wherever Ctrl-C stops it."""

    def __init__(
        self, problem: Problem, settings: Settings, given: Tours, busy_until: float
    ) -> None:
        # Sites with no way to them must not swell the even share.
        problem = problem.keeping(reachable_sites(problem))
        even_share = math.ceil(len(problem.sites) / len(problem.start))
        self.problem = _at_most(problem, settings.sites_per_vessel or len(problem.sites))
        self._shared = _at_most(problem, settings.sites_per_vessel or even_share)
        self.settings, self._busy_until = settings, busy_until
        self.is_exact = self.interrupted = False
        self.bound: LowerBound | None = None

        warm_up.greedy_rule(problem.sea is not None)
        self._began = time.monotonic()
        self._baseline = greedy.greedy(self._shared) if problem.rules <= greedy.KEEPS else None
        self.best = self._baseline or first_plan(self._shared)
        self._given = within_limits(self.problem, given) if given else None
        self.best = better(self._given or self.best, self.best)

    def go_on_from(self, calm: Outcome) -> None:
        self.interrupted = calm.interrupted
        if self.settings.method == "auto":
            self._offer(within_limits(self.problem, calm.solution.tours))

    def try_all_orders(self) -> None:
        self._offer(greedy.greedy_all_orders(self._shared))

    def suits_exact_method(self) -> bool:
        return exact.is_small(self.problem, self.settings.time_limit_s)

    def solve_exactly(self) -> None:
        self._off_the_clock(lambda: warm_up.exact_method(self.problem.sea is not None))
        try:
            with progress.stage("Trying every way to share the sites"):
                self.best = exact.exact(self.problem, deadline=self._after(0.9))
            self.is_exact = True
        except TimeoutError:
            pass
        if self.problem.by_money or not self.is_exact:
            self.bound_best()

    def bound_best(self) -> None:
        self._off_the_clock(warm_up.lower_bound)
        self.bound = LowerBound(self.problem, deadline=self._after(1.0))
        self.bound.tighten(self.best.site_count, deadline=self._after(1.0))

    def prepare_search(self) -> bool:
        """Says whether there is time for it, or else no plan without it."""
        self._off_the_clock(lambda: warm_up.search(self.problem))
        return not self.best.feasible or time.monotonic() + self._setup_s <= self._after(1.0)

    def bound_all(self) -> None:
        """The bound for as many sites as there is room for. The search may stop at it."""
        spent_s = time.monotonic() - self._began
        deadline = min(self._after(BOUND_SHARE) + spent_s, self._after(1.0) - self._setup_s)
        with progress.stage("Finding a lower bound"):
            bound = self.bound = LowerBound(self.problem, deadline=deadline)
            if np.isinf(bound.soonest_end).any():
                _refuse(int(bound.soonest_end.argmax()), "has no way to its end")
            if self.problem.objective != "profit":
                bound.tighten(bound.most_sites, deadline=deadline)

    def anneal(self) -> None:
        assert self.bound
        bound, possible = self.bound, self._possible()
        deadline = self._after(0.99 - PROOF_SHARE * self._may_cover(bound.most_sites))
        found, was_interrupted = search(
            possible,
            evaluate(possible, self.best.tours),
            seed=self.settings.seed,
            iterations=self.settings.iterations,
            deadline=deadline if math.isfinite(deadline) else None,
            least_tmax=bound.tmax(min(bound.most_sites, len(possible.required))),
        )
        self._offer(found)
        if was_interrupted:
            raise KeyboardInterrupt

    def try_every_tour(self) -> None:
        if not is_tiny(possible := self._possible()) or is_plain(possible):
            return
        is_full = self.best.feasible and self.best.site_count == len(possible.sites)
        ceiling = (
            self.best.tmax * (1 + MET_WITHIN) if is_full and not possible.by_money else math.inf
        )
        with suppress(TooManyToursError), announce_compiling(_try_tours, "the exact method"):
            found, self.is_exact = exhaustive(possible, ceiling)
            self._offer(found)

    def tighten_bound(self) -> None:
        """For the number of sites that did fit."""
        is_loose = self.problem.objective == "profit"
        if self.bound and (is_loose or self.best.site_count < self.bound.most_sites):
            self.bound.tighten(self.best.site_count, deadline=self._after(1.0))

    def bound_by_cover(self) -> None:
        assert self.bound
        best = self.best
        if best.feasible and not self.is_exact and self._may_cover(best.site_count):
            self._off_the_clock(warm_up.route_cover)
            with progress.stage("Proving how good the plan is"):
                self.bound.cover(best.site_count, best.tmax, deadline=self._after(0.98))

    def outcome(self) -> Outcome:
        best, baseline = self._best_or_given(), self._baseline
        if not best.feasible:
            if self.interrupted:
                raise KeyboardInterrupt
            missed = np.setdiff1d(self.problem.calls, np.concatenate(best.tours))
            broken = [number for number, own in enumerate(best.timetables) if not own.feasible]
            vessel = int([*self.problem.only_vessel[missed], *broken][0])
            _refuse(vessel, "found no way to its end within its limits")
        lower_bound, has_most_sites = (best.tmax, True) if self.is_exact else (0.0, False)
        by_money = self.problem.by_money
        if by_money:
            lower_bound = 0.0
        if self.bound and (by_money or not self.is_exact):
            lower_bound = self.bound.tmax(best.site_count)
            levels = np.sort(self.problem.level[self._possible().sites])[: self.bound.most_sites]
            has_most_sites = np.array_equal(np.sort(self.problem.level[best.visited]), levels)
        lower_bound = float(max(lower_bound, self._busy_until))
        is_met = best.tmax <= lower_bound * (1 + MET_WITHIN)
        is_match = baseline and baseline.feasible and baseline.counts == best.counts
        return Outcome(
            best,
            lower_bound=max(best.tmax, self._busy_until) if is_met else lower_bound,
            # The same tour sailed backwards may differ in the last digit.
            greedy_tmax=max(baseline.tmax, best.tmax) if baseline and is_match else None,
            optimal=self.is_exact if by_money else bool(is_met and has_most_sites),
            interrupted=self.interrupted,
        )

    def _best_or_given(self) -> Solution:
        """The given plan stands unless the best beats it by more than rounding."""
        best, given = self.best, self._given
        if not given:
            return best
        floor = -math.inf if self.problem.by_money else self._busy_until
        scores = (max(each.score, floor) for each in (best, given))
        if given.counts != best.counts or not math.isclose(*scores):
            return better(given, best)
        is_as_short = given.distance <= best.distance * (1 + MET_WITHIN)
        return given if given.feasible and is_as_short else best

    def _offer(self, found: Solution) -> None:
        self.best = better(without_idle_calls(self.problem, found), self.best)

    def _may_cover(self, site_count: int) -> bool:
        """It is worth its time only for Tmax, and knows no nights."""
        if not self.bound or self.problem.rules & {"objective", "in_port"}:
            return False
        return suits(self.bound.problem, site_count)

    def _possible(self) -> Problem:
        """Without the sites that the bound shows no plan to visit."""
        return self.problem.keeping(self.bound.problem.sites) if self.bound else self.problem

    @property
    def _setup_s(self) -> float:
        return SEARCH_SETUP_S * self.problem.distance.size

    def _after(self, share: float) -> float:
        limit_s = self.settings.time_limit_s
        return math.inf if limit_s is None else self._began + share * limit_s

    def _off_the_clock(self, work: Callable[[], None]) -> None:
        paused = time.monotonic()
        work()
        self._began += time.monotonic() - paused


def _refuse(vessel: int, cause: str) -> NoReturn:
    raise NoAnswerError(
        f"Vessel {vessel + 1} (counting from 1) {cause}. Give it another end, or wider limits."
    )


def _at_most(problem: Problem, site_count: int) -> Problem:
    limit = min(site_count, len(problem.sites))
    return problem._replace(max_sites=np.minimum(problem.max_sites, limit))
