"""Plans from tours that are at hand: a first one, one cut down to the limits, and a tidied one."""

from collections.abc import Iterable

import numpy as np

from fleetroute.solver.greedy import greedy
from fleetroute.solver.problem import NO_SITE, Problem
from fleetroute.solver.rules import rules_of
from fleetroute.solver.solution import ROUNDING, Solution, evaluate
from fleetroute.solver.timetable import timetable


def within_limits(problem: Problem, tours: Iterable[Iterable[int]]) -> Solution:
    """Each tour whole if it keeps the limits, or else its calls and the sites that fit in turn."""
    sites = {*problem.sites.tolist(), *problem.twin[problem.sites].tolist()}
    harbours = {*problem.ports.tolist(), *problem.calls.tolist()}
    rules, group = rules_of(problem), problem.groups()

    def mend(vessel: int, tour: list[int]) -> list[int]:
        def fits(kept: set[int]) -> bool:
            nodes = [node for node in tour if node in harbours or group[node] in kept]
            return timetable(rules, vessel, nodes).feasible

        wanted = dict.fromkeys(group[node] for node in tour if node in sites)
        own = group[[node for node in tour if node in sites]]
        whole = [
            each for each in wanted if (own == each).sum() == (group[problem.sites] == each).sum()
        ]
        if not fits(kept := set(whole)):
            kept = set()
            for each in whole:
                if fits(kept | {each}):
                    kept.add(each)
        return [node for node in tour if node in harbours or group[node] in kept]

    known = ([node for node in tour if node in sites or node in harbours] for tour in tours)
    return evaluate(problem, (mend(*numbered) for numbered in enumerate(known)))


def first_plan(problem: Problem) -> Solution:
    """Where the greedy rule cannot keep the rules: the calls, or its plan for the free sites."""
    if len(calls := problem.calls):
        calls = calls[np.lexsort((problem.earliest[calls], problem.latest[calls]))]
        vessels = range(len(problem.start))
        return evaluate(problem, (calls[problem.only_vessel[calls] == each] for each in vessels))
    joined = problem.sites[problem.after[problem.sites] != NO_SITE]
    free = np.setdiff1d(problem.required, [joined, problem.after[joined]]).astype(np.int32)
    return evaluate(problem, greedy(problem._replace(sites=free)).tours)


def without_idle_calls(problem: Problem, solution: Solution) -> Solution:
    """A call that costs nothing, as at a port on the way, is still a call that nobody wants."""
    rules, tours = rules_of(problem), list(solution.tours)
    for vessel, old in enumerate(solution.timetables):
        for place in np.flatnonzero(np.isin(tours[vessel], problem.ports))[::-1]:
            new = timetable(rules, vessel, shorter := np.delete(tours[vessel], place))
            is_no_worse = new.finish <= old.finish * (
                1 + ROUNDING
            ) and new.distance <= old.distance * (1 + ROUNDING)
            if new.feasible and is_no_worse and new.cost <= old.cost * (1 + ROUNDING):
                tours[vessel] = shorter
    return evaluate(problem, tours)
