"""Findings in words, the same on the terminal and on the map."""

import math
from collections.abc import Sequence

from fleetroute.chart.sources.layer import Kind
from fleetroute.chart.traffic.rule import BREACH_WORDS, Conduct
from fleetroute.checking.contact import ClosestApproach
from fleetroute.checking.findings import Finding, Verdict
from fleetroute.checking.lanes import LaneKind
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import quoted

_TOPICS = {
    "approach": "marked approaches",
    "fairway": "fairways",
    "traffic scheme": "traffic schemes",
}


def _obstacle(found: Finding | ClosestApproach) -> str:
    words: dict[Kind | LaneKind, str] = {
        Kind.LAND: "land",
        Kind.SHALLOW: f"a shallow ({found.obstacle})",
        Kind.DANGER: found.obstacle,
        Kind.CLOSURE: f"a closure ({found.obstacle})",
    }
    return words[found.kind]


def _passes(found: Finding | ClosestApproach) -> str:
    """Rounded down, so that it never reads as the clearance itself."""
    metres = math.floor(10 * found.metres) / 10
    return f"passes {metres if metres < 10 else int(metres):,} m from {_obstacle(found)}"


def what_happens(finding: Finding) -> str:
    if finding.kind is LaneKind.UNCLEAR_SCHEME:
        return f"passes a part of {quoted(finding.obstacle)} that is not fully mapped"
    if isinstance(finding.kind, LaneKind):
        how = BREACH_WORDS[Conduct[finding.kind.name]]
        return f"sails {finding.metres / METRES_PER_NM:,.1f} nm {how} of {quoted(finding.obstacle)}"
    if not finding.crosses:
        return _passes(finding)
    obstacle = _obstacle(finding)
    if finding.metres < 0.5:
        return f"touches {obstacle}"
    return f"crosses {obstacle} for {finding.metres:,.0f} m"


def waypoint_names(finding: Finding) -> tuple[str, str]:
    """A waypoint with no name is left to the leg's number."""
    return finding.start_name or "-", finding.end_name or "-"


def position(finding: Finding | ClosestApproach) -> str:
    return f"{finding.lat:.5f},{finding.lon:.5f}"


def _at(found: Finding | ClosestApproach, lead: str) -> str:
    """A danger's name already says where it is."""
    return "" if found.kind is Kind.DANGER else f"{lead} {position(found)}"


def what_and_where(finding: Finding) -> str:
    return what_happens(finding) + _at(finding, " at")


def notes_by_topic(verdict: Verdict) -> dict[str, list[Finding]]:
    found = {topic: [note for note in verdict.notes if note.topic == topic] for topic in _TOPICS}
    return {topic: own for topic, own in found.items() if own}


def summary(verdict: Verdict) -> str:
    violations = _count(len(verdict.violations), "violation").capitalize()
    notes = "".join(
        f" {_count(len(own), 'note')} on {_TOPICS[topic]}."
        for topic, own in notes_by_topic(verdict).items()
    )
    if closest := verdict.closest_approach:
        how_near = _passes(closest) if closest.metres else f"touches {_obstacle(closest)}"
        notes += f" The closest approach {how_near}{_at(closest, ', at')}."
    legs = _count(verdict.leg_count, "leg")
    return f"{violations} in {legs}, at a clearance of {verdict.clearance_m:,g} m.{notes}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}s" if number > 1 else f"{number or 'no'} {noun}"


def finding_rows(findings: Sequence[Finding], title: str) -> list[list[str]]:
    """A header whose last cell is `title`, then a row for each finding."""
    return [["Route", "Leg", "From", "To", "Lat,lon", title]] + [
        [f.route, str(f.leg), *waypoint_names(f), position(f), what_happens(f)] for f in findings
    ]
