"""The report of `check`."""

from collections.abc import Sequence

from fleetroute.checking.findings import Finding, Verdict
from fleetroute.checking.wording import position, summary, waypoint_names, what_happens
from fleetroute.cli.console import format_table


def format_verdict(verdict: Verdict) -> str:
    """Notes, then violations, then the count: what matters most stays on the screen."""
    tables = [_table(verdict.notes, "Note (approach)"), _table(verdict.violations, "Violation")]
    return "\n\n".join(filter(None, [*tables, summary(verdict)]))


def _table(findings: Sequence[Finding], title: str) -> str:
    rows = [
        [f.route, str(f.leg), *waypoint_names(f), position(f), what_happens(f)] for f in findings
    ]
    header = ["Route", "Leg", "From", "To", "Lat,lon", title]
    return format_table([header, *rows], align="<><<<<") if rows else ""
