"""The verdict on routes: a finding for each leg and obstacle, or for each pass of a danger."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from fleetroute.chart.chart import Chart
from fleetroute.chart.sources.layer import Kind
from fleetroute.checking.contact import (
    ClosestApproach,
    Contact,
    LayerScanner,
    Marks,
    closest_approach,
)
from fleetroute.checking.fairway_zone import Leeway, leeways
from fleetroute.checking.lanes import LaneContact, LaneKind, LaneScanner, Run
from fleetroute.checking.split_legs import Pieces, draw, rough_length_m
from fleetroute.common import progress
from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.geodesy import METRES_PER_NM, distance_m, unwrap, wrap_degrees
from fleetroute.errors import InputError
from fleetroute.limits import MAX_CHECKED_NM
from fleetroute.read.route_file import Route

STANDING_M = 0.05  # a shorter leg is a vessel lying still, as between two sites at one quay
ROUNDING_DEG = 1e-6


@dataclass(frozen=True)
class Finding:
    """A leg that crosses an obstacle, comes inside the clearance, or breaks rule 10."""

    route: str
    leg: int  # from 1
    start_name: str
    end_name: str
    kind: Kind | LaneKind
    obstacle: str  # or traffic scheme
    crosses: bool
    metres: float  # across the obstacle in all, or else the least distance from it
    lat: float  # where the leg first enters it, or comes nearest
    lon: float
    is_violation: bool  # or else a note
    stretches: tuple[Floats, ...]
    topic: str = "approach"  # of a note; or "fairway", or "traffic scheme"


@dataclass(frozen=True)
class Verdict:
    findings: tuple[Finding, ...]
    tracks: tuple[Floats, ...]  # each unbroken run of legs, as it was drawn
    leg_count: int
    clearance_m: float
    warnings: tuple[str, ...]
    closest_approach: ClosestApproach | None

    @property
    def violations(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.is_violation]

    @property
    def notes(self) -> list[Finding]:
        return [finding for finding in self.findings if not finding.is_violation]


def check_routes(
    routes: Sequence[Route], chart: Chart, *, place: str, warnings: Sequence[str] = ()
) -> Verdict:
    length_m = sum(rough_length_m(route.legs) for route in routes)
    if length_m > MAX_CHECKED_NM * METRES_PER_NM:
        raise InputError(f"{place}: it holds over {MAX_CHECKED_NM:,} nm of route. Split the file.")
    leeway = leeways(chart, [leg for route in routes for leg in route.legs])
    scanners = [
        LayerScanner(layer, _reach_m(chart.clearance_m), leeway[layer.kind])
        for layer in chart.layers
    ]
    lanes = LaneScanner(chart.traffic, leeway[Kind.LAND].excused, routes)
    findings: list[Finding] = []
    tracks: list[Floats] = []
    done_m = 0.0
    with progress.stage("Checking the route") as update:
        for route in routes:
            log = _Log(route, {layer.kind: leeway[layer.kind] for layer in chart.layers})
            for pieces in draw(route.legs):
                log.sail(pieces, scanners)
                done_m += pieces.length_m.sum()
                update(min(done_m / max(length_m, 1.0), 1.0), "")
            runs = log.runs()
            findings += log.findings(lanes.contacts(route, runs))
            tracks += [run.lonlat for run in runs]
        closest = closest_approach(routes, chart, leeway)
    warnings = [*warnings, *chart.warnings, *chart.unchecked_warnings(tracks)]
    if not chart.layers and not chart.traffic:
        warnings.append("The chart is empty, so there was nothing to check the route against.")
    leg_count = sum(len(route.legs) for route in routes)
    return Verdict(
        tuple(findings), tuple(tracks), leg_count, chart.clearance_m, tuple(warnings), closest
    )


def _reach_m(clearance_m: float) -> float:
    """The clearance, less what rounding and the different drawings of a short leg can take."""
    return 0.999 * clearance_m - min(0.5, 0.1 * clearance_m)


class _Log:
    """What the pieces of one route have met so far."""

    def __init__(self, route: Route, leeway: Mapping[Kind, Leeway]) -> None:
        self._route, self._leeway = route, leeway
        self._is_excused = {kind: own.excused.holds(route.legs) for kind, own in leeway.items()}
        self._is_marked = {kind: own.marked.holds(route.legs) for kind, own in leeway.items()}
        self._marks = Marks(route.approaches)
        self._passes: list[tuple[Kind, list[tuple[int, Contact]]]] = []  # contacts with their legs
        self._latest: dict[tuple[Kind, str], list[tuple[int, Contact]]] = {}
        self._ends: list[Floats] = []
        self._legs: list[Ints] = []

    def sail(self, pieces: Pieces, scanners: Sequence[LayerScanner]) -> None:
        points = shapely.get_coordinates(pieces.lines).reshape(len(pieces.lines), -1, 2)
        self._ends.append(points[:, [0, -1]])
        self._legs.append(pieces.leg)
        for scanner in scanners:
            kind = scanner.layer.kind
            counted = np.flatnonzero(~self._is_excused[kind][pieces.leg])
            for index, contact in scanner.contacts(pieces.lines[counted], self._marks):
                piece = counted[index]
                if contact.crosses or pieces.length_m[piece] > STANDING_M:
                    self._add(int(pieces.leg[piece]), kind, contact)

    def _add(self, leg: int, kind: Kind, contact: Contact) -> None:
        """A pass is one leg, but many short legs in a row may round one danger."""
        met = self._latest.get((kind, contact.obstacle))
        if not met or leg - met[-1][0] > (1 if kind is Kind.DANGER else 0):
            met = self._latest[kind, contact.obstacle] = []
            self._passes.append((kind, met))
        met.append((leg, contact))

    def findings(self, in_lanes: Iterable[LaneContact]) -> list[Finding]:
        """In the order of sailing."""

        def place(finding: Finding) -> tuple[int, float]:
            start = np.array(self._route.legs[finding.leg - 1].start[:2])
            return finding.leg, float(distance_m(start, np.array([finding.lon, finding.lat])))

        found = [self._finding(kind, met) for kind, met in self._passes]
        return sorted([*found, *map(self._lane_finding, in_lanes)], key=place)

    def runs(self) -> list[Run]:
        ends = np.vstack(self._ends)
        gaps = np.abs(wrap_degrees(ends[1:, 0] - ends[:-1, 1])).max(axis=1) > ROUNDING_DEG
        cuts = np.flatnonzero(gaps) + 1
        runs = zip(np.split(ends, cuts), np.split(np.concatenate(self._legs), cuts), strict=True)
        return [Run(unwrap(np.vstack([run[:, 0], run[-1:, 1]])), legs) for run, legs in runs]

    def _lane_finding(self, contact: LaneContact) -> Finding:
        leg, is_breach = self._route.legs[contact.leg], contact.kind is not LaneKind.UNCLEAR_SCHEME
        return Finding(
            route=self._route.name,
            leg=contact.leg + 1,
            start_name=leg.start.name,
            end_name=leg.end.name,
            kind=contact.kind,
            obstacle=contact.scheme,
            crosses=is_breach,
            metres=contact.metres,
            lat=float(contact.lonlat[0, 1]),
            lon=float(wrap_degrees(contact.lonlat[0])[0]),
            is_violation=contact.is_violation,
            stretches=(contact.lonlat,) if is_breach else (),
            topic="traffic scheme",
        )

    def _finding(self, kind: Kind, met: list[tuple[int, Contact]]) -> Finding:
        """The worst that is done: a violation before a note, a crossing before a near miss."""

        def gravity(index: int, contact: Contact) -> tuple[bool, bool]:
            is_approach = self._route.legs[index].is_approach
            is_marked = is_approach or contact.is_marked or self._is_marked[kind][index]
            excusable = kind is Kind.SHALLOW or not contact.crosses
            return not (excusable and is_marked), contact.crosses

        is_violation, crosses = worst = max(gravity(*each) for each in met)
        met = [each for each in met if gravity(*each) == worst]
        index, shown = met[0] if crosses else min(met, key=lambda each: each[1].metres)
        leg, contacts = self._route.legs[index], [contact for _, contact in met]
        spot = shapely.Point(shown.lonlat).buffer(ROUNDING_DEG)
        on_fairway = self._leeway[kind].marked.around(spot).intersects(spot)
        return Finding(
            route=self._route.name,
            leg=index + 1,
            start_name=leg.start.name,
            end_name=leg.end.name,
            kind=kind,
            obstacle=shown.obstacle,
            crosses=crosses,
            metres=sum(contact.metres for contact in contacts) if crosses else shown.metres,
            lat=float(shown.lonlat[1]),
            lon=float(shown.lonlat[0]),
            is_violation=is_violation,
            stretches=tuple(line for contact in contacts for line in contact.stretches),
            topic="fairway" if on_fairway or self._is_marked[kind][index] else "approach",
        )
