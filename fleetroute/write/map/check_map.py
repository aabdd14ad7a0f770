"""The map of what `check` found: one file that needs no network. Its code is in check_page/."""

from pathlib import Path
from typing import Any

import numpy as np

from fleetroute.chart.chart import Chart
from fleetroute.checking.findings import Finding, Verdict
from fleetroute.checking.wording import summary, waypoint_names, what_and_where
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import from_vectors, to_vectors, wrap_degrees
from fleetroute.errors import InputError
from fleetroute.write.atomic import replace_file
from fleetroute.write.map.chart_data import chart_data
from fleetroute.write.map.overlay import CHART_MODULES, Overlay, offline_map

NAMES = ("map.html", "check.html")
GENERATOR = "fleetroute check"
MOST_CELLS_IN_A_BOX = 100  # of one degree; a wider route is charted only along its way


def write_findings_map(
    verdict: Verdict, chart: Chart, folder: Path, *, title: str, checked: str
) -> Path:
    """Write under the first name that is free, or that holds an earlier map of findings."""
    path = next(filter(_may_replace, (folder / name for name in NAMES)), None)
    if path is None:
        raise InputError(
            f"{folder}: {' and '.join(NAMES)} are there, and are left as they are. "
            "Give another --out."
        )
    overlay = Overlay(
        panel="check_page/findings.html",
        style="check_page/findings.css",
        modules=(*CHART_MODULES, "check_page/findings.js"),
        draw="drawCheck",
        data={"title": title, "checked": checked, **_map_data(verdict, chart)},
    )
    view = offline_map(overlay, title="Route check", generator=GENERATOR)
    replace_file(path, view.get_root().render().encode())
    return path


def _may_replace(path: Path) -> bool:
    if not path.is_file():
        return not path.exists()
    with path.open("rb") as file:
        return f'<meta name="generator" content="{GENERATOR}">'.encode() in file.read(400)


def _map_data(verdict: Verdict, chart: Chart) -> dict[str, Any]:
    meridian = float(from_vectors(to_vectors(np.vstack(verdict.tracks)).mean(axis=0))[0])
    tracks = [_shifted(track, meridian) for track in verdict.tracks]
    sailed = np.vstack(tracks)
    low, high = sailed.min(axis=0) - 0.02, sailed.max(axis=0) + 0.02
    findings = [_finding(each, sailed) for each in (*verdict.violations, *verdict.notes)]
    spots = [np.array([each["at"][::-1]]) for each in findings]
    boxes = [tuple(box) for box in _charted(sailed, low, high).tolist()]
    return {
        "summary": summary(verdict),
        "view": _points(np.array([low, high])),
        **chart_data(chart, boxes, tracks, detailed=spots, warnings=verdict.warnings),
        "tracks": [_points(track) for track in tracks],
        "findings": findings,
    }


def _finding(finding: Finding, sailed: Floats) -> dict[str, Any]:
    spot = np.array([[finding.lon, finding.lat]])
    # A long route may run past ±180, and a finding belongs beside the part that it is on.
    meridian = sailed[np.abs(wrap_degrees(sailed - spot)).sum(axis=1).argmin(), 0]
    named = finding.start_name or finding.end_name
    return {
        "leg": f"{finding.route}, leg {finding.leg}",
        "ends": " to ".join(waypoint_names(finding)) if named else "",
        "text": what_and_where(finding),
        "isViolation": finding.is_violation,
        "at": _points(_shifted(spot, meridian))[0],
        "stretches": [_points(_shifted(line, meridian)) for line in finding.stretches],
    }


def _charted(sailed: Floats, low: Floats, high: Floats) -> Floats:
    """Boxes to draw the chart in, each as west, south, east, north."""
    margin = min((high - low).max(), 1.0) * np.array([2.0, 1.0])
    if np.prod(high - low + 2 * margin) <= MOST_CELLS_IN_A_BOX:
        boxes = np.r_[low - margin, high + margin][None]
    else:
        around = np.mgrid[-1:2, -1:2].reshape(2, -1).T
        cells = np.unique(np.floor(sailed), axis=0)[:, None] + around
        corners = np.unique(cells.reshape(-1, 2), axis=0)
        boxes = np.hstack([corners, corners + 1])
    boxes[:, 1::2] = boxes[:, 1::2].clip(-85.0, 85.0)  # where a Mercator map ends
    return boxes[boxes[:, 1] < boxes[:, 3]]


def _shifted(line: Floats, meridian: float) -> Floats:
    """The line, moved by whole turns to lie round the meridian."""
    return line - (360.0 * np.round((line[:, 0].mean() - meridian) / 360.0), 0.0)


def _points(lonlat: Floats) -> list[list[float]]:
    """Latitude first, as Leaflet takes them, to about a metre."""
    return lonlat[:, ::-1].round(5).tolist()
