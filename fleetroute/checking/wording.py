"""Findings in words, the same on the terminal and on the map."""

import math
from collections.abc import Sequence

from fleetroute.chart.sources.layer import Kind
from fleetroute.checking.findings import Finding, Verdict


def what_happens(finding: Finding) -> str:
    obstacle = {
        Kind.LAND: "land",
        Kind.SHALLOW: f"a shallow ({finding.obstacle})",
        Kind.CLOSURE: f"a closure ({finding.obstacle})",
    }[finding.kind]
    if not finding.crosses:  # rounded down, so that it never reads as the clearance itself
        metres = math.floor(10 * finding.metres) / 10
        return f"passes {metres if metres < 10 else int(metres):,} m from {obstacle}"
    if finding.metres < 0.5:
        return f"touches {obstacle}"
    return f"crosses {obstacle} for {finding.metres:,.0f} m"


def waypoint_names(finding: Finding) -> tuple[str, str]:
    """A waypoint with no name is left to the leg's number."""
    return finding.start_name or "-", finding.end_name or "-"


def position(finding: Finding) -> str:
    return f"{finding.lat:.5f},{finding.lon:.5f}"


def summary(verdict: Verdict) -> str:
    violations = _count(len(verdict.violations), "violation").capitalize()
    notes = f" {_count(len(verdict.notes), 'note')} on marked approaches." if verdict.notes else ""
    legs = _count(verdict.leg_count, "leg")
    return f"{violations} in {legs}, at a clearance of {verdict.clearance_m:,g} m.{notes}"


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}s" if number > 1 else f"{number or 'no'} {noun}"


def finding_rows(findings: Sequence[Finding], title: str) -> list[list[str]]:
    """A header whose last cell is `title`, then a row for each finding."""
    return [["Route", "Leg", "From", "To", "Lat,lon", title]] + [
        [f.route, str(f.leg), *waypoint_names(f), position(f), what_happens(f)] for f in findings
    ]
