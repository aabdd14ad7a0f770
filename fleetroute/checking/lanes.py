"""Where a route breaks rule 10, or passes a traffic scheme that is not understood."""

import re
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from fleetroute.chart.leg_curves import densified, geodesic, sample
from fleetroute.chart.traffic.rule import Conduct
from fleetroute.chart.traffic.traffic import SHORTEST_STRETCH_M, Stretch, Traffic
from fleetroute.checking.fairway_zone import FairwayZone
from fleetroute.checking.split_legs import PIECE_M
from fleetroute.common.arrays import Flags, Floats, Ints
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, to_vectors, unwrap
from fleetroute.read.route_file import Route

STOP_REACH_M = METRES_PER_NM
STEP_M = 50.0
_SHARES = np.linspace(0, 1, int(PIECE_M / STEP_M))
_TURN = re.compile(r"((W|WPT?|RPT) ?\d+|0\d+)?", re.I)  # the name of a waypoint that is no stop


class LaneKind(StrEnum):
    """The breaches are named as in `Conduct`."""

    WRONG_WAY = "wrong_way"
    SLANT_CROSSING = "slant_crossing"
    ALONG_ZONE = "along_zone"
    UNCLEAR_SCHEME = "unclear_scheme"


class LaneContact(NamedTuple):
    kind: LaneKind
    scheme: str
    leg: int  # from 0, on which it begins
    metres: float  # of the breach, or else from the scheme
    lonlat: Floats  # the breach, or else the one point that is nearest
    is_violation: bool


class Run(NamedTuple):
    """Unbroken legs, in steps so short that each may be taken as a geodesic."""

    lonlat: Floats
    leg: Ints  # by step


class LaneScanner:
    def __init__(self, traffic: Traffic, fairways: FairwayZone, routes: Sequence[Route]) -> None:
        self._traffic, self._fairways = traffic, fairways
        self._work = {key for route in routes for key in _work_legs(route)} if traffic else set()

    def contacts(self, route: Route, runs: Sequence[Run]) -> Iterator[LaneContact]:
        breaches = [
            (run, stretch)
            for run in runs
            for stretch in self._traffic.stretches(run.lonlat)
            if stretch.is_breach
        ]
        if breaches:
            is_work = np.array([(leg.start[:2], leg.end[:2]) in self._work for leg in route.legs])
            is_bound = is_work | self._fairways.holds(route.legs)
            stops = [route.legs[0].start, route.legs[-1].end] + [
                leg.end
                for leg, works in zip(route.legs, is_work, strict=True)
                if works or not _TURN.fullmatch(leg.end.name)
            ]
            places = np.array([stop[:2] for stop in stops])
            yield from (_breach(run, stretch, is_bound, places) for run, stretch in breaches)
        for run in runs:
            yield from self._unclear(run)

    def _unclear(self, run: Run) -> Iterator[LaneContact]:
        """One note for each leg and scheme, however many parts it has."""
        found = []
        for name, place in self._traffic.unclear_near(run.lonlat):
            steps = np.flatnonzero(distance_m(run.lonlat[:-1], place) < 2 * PIECE_M)
            points = sample(geodesic, run.lonlat[steps], run.lonlat[steps + 1], _SHARES)
            step, at = divmod(int((to_vectors(points) @ to_vectors(place)).argmax()), len(_SHARES))
            nearest = points[step, [at]]
            away_m = float(distance_m(nearest, place)[0])
            found.append((away_m, name, int(run.leg[steps[step]]), nearest))
        found.sort(key=lambda each: -each[0])
        for (name, leg), (metres, spot) in {(n, leg): (m, p) for m, n, leg, p in found}.items():
            yield LaneContact(LaneKind.UNCLEAR_SCHEME, name, leg, metres, spot, is_violation=False)


def _breach(run: Run, stretch: Stretch, is_bound: Flags, stops: Floats) -> LaneContact:
    """`is_bound` says which legs have their heading set by work or by a fairway."""
    line, step = densified(geodesic, stretch.lonlat, STEP_M)
    legs = run.leg[np.minimum(int(stretch.rows[0]) + step, len(run.leg) - 1)]
    is_free = ~is_bound[legs]
    for stop in stops[distance_m(stops, line[0]) <= stretch.length_m + STOP_REACH_M]:
        is_free[is_free] = distance_m(line[1:][is_free], stop) > STOP_REACH_M
    free_m = distance_m(line[:-1], line[1:])[is_free].sum()
    # A note must have an excuse, however short the stretch.
    is_excused = free_m < SHORTEST_STRETCH_M and not is_free.all()
    return LaneContact(
        LaneKind[stretch.conduct.name],
        stretch.name,
        int(legs[min(1, len(legs) - 1)]),  # the first step may be the very end of the leg before
        stretch.length_m,
        unwrap(stretch.lonlat),
        is_violation=stretch.conduct is Conduct.WRONG_WAY or not is_excused,
    )


def _work_legs(route: Route) -> Iterator[tuple[tuple[float, float], tuple[float, float]]]:
    """The legs of lines of work, which a plan's files show by their names.

    A plotter's route has "Tow" and then "Tow end". GeoJSON repeats the line under its site's name.
    """
    legs = list(route.legs) if route.name == route.legs[0].start.name else []
    begins: dict[str, int] = {}
    for number, leg in enumerate(route.legs):
        begins[f"{leg.start.name} end"] = number
        legs += route.legs[begins.get(leg.end.name, number + 1) : number + 1]
    return ((leg.start[:2], leg.end[:2]) for leg in legs)
