"""Pydantic's findings, put in the user's terms: file, line, key, cause and remedy."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fleetroute.common.messages import nearest, quoted
from fleetroute.read.area.schema import (
    AreaFile,
    Call,
    ChartSettings,
    Closure,
    FairwayEntry,
    NoWork,
    PlotterSettings,
    Port,
    Section,
    SiteFile,
    SolverSettings,
    Vessel,
)
from fleetroute.read.files.yaml import Document, Keys
from fleetroute.read.sites.job_columns import JOB_PARSERS
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES

_SECTIONS: dict[str | int, type[Section]] = {
    "sites": SiteFile,
    "vessels": Vessel,
    "chart": ChartSettings,
    "solver": SolverSettings,
    "plotter": PlotterSettings,
    "avoid": Closure,
    "fairways": FairwayEntry,
    "ports": Port,
    "calls": Call,
    "no_work": NoWork,
}
_EXAMPLES: dict[str | int, str] = {
    "sites": "sites: sites.csv",
    "file": "file: sites.csv",
    "vessels": "vessels: [{name: Havbris, start: [68.232, 14.568]}]",
    "name": "name: Havbris",
    "start": "start: [68.232, 14.568]",
    "ports": "ports: [{name: Bodø, lat: 67.29, lon: 14.38}]",
    "lat": "lat: 67.29",
    "lon": "lon: 14.38",
    "calls": "calls: [{port: Bodø, earliest: 100, latest: 148}]",
    "port": "port: Bodø",
    "chart": "chart: {land: osm}",
    "solver": "solver: {method: auto}",
    "plotter": "plotter: {name_length: 8}",
    "avoid": "avoid: [closures.kml, {name: Wreck, centre: [68.1, 14.3], radius_nm: 1}]",
    "no_work": "no_work: [{centre: [68.1, 14.2], radius_nm: 5, until: 2027-04-15}]",
    "seamarks": "seamarks: norway.osm.pbf",
    "fairways": "fairways: [elbe.gpx, {name: Canal, line: [[53.885, 9.12], [54.05, 9.30]]}]",
}


def explain(error: ValidationError, document: Document, within: Keys) -> list[str]:
    """One line for each finding. Unknown keys come first, since they often cause the rest."""
    findings = sorted(error.errors(), key=lambda finding: finding["type"] != "extra_forbidden")
    lines = []
    for finding in findings:
        keys = (*within, *finding["loc"])
        lines.append(f"{document.place(*keys)}: {_cause_and_remedy(finding, keys)}")
    return lines


def explain_unknown_key(key: str, section: type[Section]) -> str:
    """Why `key` is refused in this section, and what was probably meant."""
    known = section.known_keys()
    if key.removesuffix("s") in known:  # though the plural may be a key elsewhere
        return f"unknown key {quoted(key)}. Did you mean {key.removesuffix('s')!r}?"
    if key in ("lat", "lon", *OPTIONAL_ROLES, *JOB_PARSERS):
        return f"{key!r} is not a key here. It belongs to a site, or is a column of the site file."
    for parent, other in _SECTIONS.items():
        if key in other.known_keys():
            return f"{key!r} is not a key here. It belongs under {parent!r}; check the indentation."
    if key in AreaFile.model_fields:
        return f"{key!r} is not a key here. It belongs at the top level; check the indentation."
    return f"unknown key {quoted(key)}. Did you mean {nearest(key, known)!r}?"


def _cause_and_remedy(finding: ErrorDetails, keys: Keys) -> str:
    match finding["type"]:
        case "value_error":
            return str(finding["ctx"]["error"])
        case "extra_forbidden" | "invalid_key":
            parents = [key for key in keys[:-1] if key in _SECTIONS]
            section = _SECTIONS[parents[-1]] if parents else AreaFile
            if keys[:-1] == ("ports",):  # not an entry of the list, but the long form
                section = SiteFile
            return explain_unknown_key(str(keys[-1]), section)
        case "missing":
            return f"this is missing or empty. Add it, like `{_EXAMPLES[keys[-1]]}`."
        case _:
            shape = "a list" if finding["type"] == "tuple_type" else "a set of keys"
            example = _EXAMPLES[[key for key in keys if key in _SECTIONS][-1]]
            return f"{quoted(finding['input'])} is not {shape}. Write `{example}`."
