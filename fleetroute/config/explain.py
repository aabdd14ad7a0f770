"""Pydantic's findings, put in the user's terms: file, line, key, cause and remedy."""

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from fleetroute.config.schema import (
    AreaFile,
    ChartSettings,
    Section,
    SiteFile,
    SolverSettings,
    Vessel,
)
from fleetroute.read.columns import OPTIONAL_ROLES
from fleetroute.read.text import nearest, quoted
from fleetroute.read.yaml_file import Document, Keys

_SECTIONS: dict[str | int, type[Section]] = {
    "sites": SiteFile,
    "vessels": Vessel,
    "chart": ChartSettings,
    "solver": SolverSettings,
}
_EXAMPLES: dict[str | int, str] = {
    "sites": "sites: sites.csv",
    "file": "file: sites.csv",
    "vessels": "vessels: [{name: Havbris, start: [68.232, 14.568]}]",
    "name": "name: Havbris",
    "start": "start: [68.232, 14.568]",
    "chart": "chart: {clearance_m: 200}",
    "solver": "solver: {method: auto}",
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
    if key in section.not_built:
        return f"{key!r} is not supported in this version yet. Remove it."
    known = [*section.model_fields, *section.not_built]
    if key in OPTIONAL_ROLES:
        return f"{key!r} is not a key here. It belongs to a site, or is a column of the site file."
    for parent, other in _SECTIONS.items():
        if key in other.model_fields:
            return f"{key!r} is not a key here. It belongs under {parent!r}; check the indentation."
    if key in AreaFile.model_fields:
        return f"{key!r} is not a key here. It belongs at the top level; check the indentation."
    return f"unknown key {quoted(key)}. Did you mean {nearest(key, known)!r}?"


def _cause_and_remedy(finding: ErrorDetails, keys: Keys) -> str:
    match finding["type"]:
        case "value_error":
            return str(finding["ctx"]["error"])
        case "extra_forbidden" | "invalid_key":
            section = _SECTIONS[keys[0]] if len(keys) > 1 else AreaFile
            return explain_unknown_key(str(keys[-1]), section)
        case "missing":
            return f"this is missing or empty. Add it, like `{_EXAMPLES[keys[-1]]}`."
        case _:
            shape = "a list" if finding["type"] == "tuple_type" else "a set of keys"
            return f"{quoted(finding['input'])} is not {shape}. Write `{_EXAMPLES[keys[0]]}`."
