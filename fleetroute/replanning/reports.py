"""What the user says has really happened: sites that are done, positions and holds."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from fleetroute.common.messages import first_few, nearest, parsed, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.limits import MAX_TABLE_BYTES
from fleetroute.read.area import Area
from fleetroute.read.files.csv import Row, split_rows
from fleetroute.read.files.text import decode_leniently, read_bytes
from fleetroute.replanning.old_plan import OldPlan

T = TypeVar("T")

_TITLES = ("site", "name")
_OTHER_KINDS = ("start", "port", "night", "end", "done_call")  # of the rows of a schedule.csv
_SAMPLE_ROWS = 20
_MOST_HINTS = 10  # finding the nearest name is slow


def by_vessel(
    area: Area, noun: str, given: Mapping[str, object] | None, parse: Callable[[Any], T]
) -> dict[str, T]:
    """The position or the hold, as `noun` says, of each vessel that is given one."""
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"{quoted(given)} names no vessel. Give each {noun} by name, in a dict.")
    names = [vessel.name for vessel in area.vessels]
    refuse_all(
        [
            f"The area file has no vessel {quoted(name)}, for which a {noun} is given. "
            f"Name one of {first_few([quoted(known) for known in names])}."
            for name in given
            if name not in names
        ]
    )
    return {n: parsed(f"The {noun} of {quoted(n)}", value, parse) for n, value in given.items()}


def done_sites(
    given: str | PathLike[str] | Iterable[object], area: Area, old: OldPlan
) -> frozenset[str]:
    """The names in a file or a list. Each must be a site of the area or of the old plan."""
    known = {site.name for site in area.sites} | {site.site for site in old.sites}
    if isinstance(given, str | PathLike):
        listed = {name: f"{given}, line {line}" for line, name in _read(Path(given), known)}
    elif isinstance(given, Iterable):
        listed = {str(name): "The done sites" for name in given}
    else:
        raise InputError(f"{quoted(given)} is not a list of done sites. Give names, or a file.")
    folded = {name.casefold(): name for name in sorted(known)}
    unknown = [name for name in listed if name not in known]
    complaints = [f"{listed[name]}: there is no site {quoted(name)}." for name in unknown]
    for number, name in enumerate(unknown[:_MOST_HINTS]):
        complaints[number] += f" The nearest name is {quoted(folded[nearest(name, folded)])}."
    refuse_all(complaints)
    refuse_all(
        [
            f"{listed[site.name]}: {quoted(site.name)} comes after {quoted(site.after)}, which is "
            "not listed as done. List both or neither, or remove its `after`."
            for site in area.sites
            if site.name in listed and site.after and site.after not in listed
        ]
    )
    return frozenset(listed)


def _read(path: Path, known: Collection[str]) -> Iterator[tuple[int, str]]:
    # A misread letter needs no warning here: it makes an unknown name, which is refused.
    text, _ = decode_leniently(read_bytes(path, MAX_TABLE_BYTES), str(path))
    lines = [Row(n, [line.strip()]) for n, line in enumerate(text.split("\n"), 1) if line.strip()]
    if not lines or lines[0].cells[0] in known:
        cells: Iterable[tuple[int, str]] = ((row.line, row.cells[0]) for row in lines)
    elif _has_header([Row(0, [lines[0].cells[0].strip('"')])]):
        cells = ((row.line, row.cells[0]) for row in lines[1:])
    else:
        rows, _ = split_rows(text, str(path), has_header=_has_header, sample_rows=_SAMPLE_ROWS)
        cells = _column(rows, path) if _has_header(rows) else ((r.line, r.cells[0]) for r in lines)
    for line, cell in cells:
        # A spreadsheet quotes a name with a comma, and schedule.csv marks one like a formula.
        bare = cell.removeprefix('"').removesuffix('"').replace('""', '"').removeprefix("'")
        yield line, bare if cell not in known and bare in known else cell


def _has_header(rows: list[Row]) -> bool:
    return bool(rows) and any(cell.casefold() in _TITLES for cell in rows[0].cells)


def _column(rows: list[Row], path: Path) -> Iterator[tuple[int, str]]:
    titles = [cell.casefold() for cell in rows[0].cells]
    title = next(title for title in _TITLES if title in titles)
    for row in rows[1:]:
        cells = dict(zip(titles, row.cells, strict=False))
        if "sailed_nm" in titles and cells.get("kind") in _OTHER_KINDS:
            continue
        if not cells.get(title):
            raise InputError(
                f"{path}, line {row.line}: the `{title}` cell is empty. Fill it, or remove the row."
            )
        yield row.line, cells[title]
