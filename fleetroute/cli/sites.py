"""The commands that start from a site list: sites and init."""

import csv
import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fleetroute.cli.options import check_folder, parse_argument
from fleetroute.common.console import showing_progress, tell, warn
from fleetroute.errors import InputError
from fleetroute.limits import MAX_ROWS

if TYPE_CHECKING:
    from fleetroute.read.sites.site_file import ReadOptions

SheetOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The sheet, layer or zipped file to read.")
]
CrsOption = Annotated[
    str | None, typer.Option(metavar="CODE", help="The coordinate system, such as EPSG:32633.")
]
ColumnsOption = Annotated[
    str | None,
    typer.Option(metavar="KEYS", help="Titles or numbers of columns, such as 'lat: 2, lon: 3'."),
]
LinesOption = Annotated[
    bool | None,
    typer.Option("--lines/--no-lines", help="Read the lines of a GPX or GIS file as sites."),
]
DateOrderOption = Annotated[
    str | None, typer.Option(metavar="ORDER", help="How dates are written: dmy, mdy or ymd.")
]
EncodingOption = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page, such as Windows-1250.")
]


def sites(
    site_file: Annotated[Path, typer.Argument(metavar="FILE", help="A list of sites.")],
    sheet: SheetOption = None,
    crs: CrsOption = None,
    columns: ColumnsOption = None,
    lines: LinesOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Print the sites as they are understood, as CSV."""
    from fleetroute.cli.site_rows import site_rows
    from fleetroute.read.sites.site_file import read_site_file

    options = _options(sheet, crs, columns, lines, date_order, encoding)
    found = read_site_file(site_file, options, max_sites=MAX_ROWS, tell=tell)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8")
    csv.writer(sys.stdout, lineterminator="\n").writerows(site_rows(found.sites))
    warn(found.warnings)


def init(
    site_file: Annotated[
        Path | None, typer.Argument(metavar="[SITES]", help="A list of sites. Default: an example.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="AREA.yaml", help="The file to write.")] = Path(
        "area.yaml"
    ),
    sheet: SheetOption = None,
    crs: CrsOption = None,
    columns: ColumnsOption = None,
    lines: LinesOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
) -> None:
    """Write a commented area file to start from. No file is ever overwritten."""
    from fleetroute.cli.init_template import example_area, starter_area
    from fleetroute.read.sites.site_file import read_site_file, with_hints

    if out.exists() or out.is_symlink():
        raise InputError(f"{out} is already there, and is left as it is. Give another --out.")
    check_folder(out.parent)
    if site_file:
        given = _options(sheet, crs, columns, lines, date_order, encoding)
        options = with_hints(site_file, given)
        found = read_site_file(site_file, options)
        warn(found.warnings)
        added = [role for role in options.columns if role not in given.columns]
        if added := added + ["lines"] * (options.lines != given.lines):
            tell(f"These are set under `sites:`, and change the plan: {', '.join(added)}.")
        with showing_progress():
            text = starter_area(found.sites, site_file, options, folder=out.parent)
    elif sheet or crs or columns or lines or date_order or encoding:
        raise InputError(
            "--sheet, --crs, --columns, --lines, --date-order and --encoding describe a site "
            "file. Name that too."
        )
    else:
        text = example_area()
    out.parent.mkdir(parents=True, exist_ok=True)
    with out.open("x", encoding="utf-8") as file:
        file.write(text)
    tell(f"Wrote {out}. Put your own vessels in it, then run: fleetroute plan {out}")


def _options(
    sheet: str | None,
    crs: str | None,
    columns: str | None,
    lines: bool | None,
    date_order: str | None,
    encoding: str | None,
) -> "ReadOptions":
    from fleetroute.read.area.schema import parse_date_order
    from fleetroute.read.files.text import parse_encoding
    from fleetroute.read.sites.site_file import ReadOptions
    from fleetroute.read.values.crs import parse_crs

    return ReadOptions(
        sheet=sheet,
        crs=parse_argument("--crs", crs, parse_crs) if crs else None,
        columns=parse_argument("--columns", columns, _parse_columns) if columns else {},
        lines=lines,
        date_order=date_order and parse_argument("--date-order", date_order, parse_date_order),
        encoding=encoding and parse_argument("--encoding", encoding, parse_encoding),
    )


def _parse_columns(text: str) -> dict[str, tuple[str, ...]]:
    """A `columns:` line as a message shows it, or only what is between its braces."""
    from fleetroute.read.area.fields import parse_columns
    from fleetroute.read.files.yaml import parse_yaml

    keys = text.removeprefix("columns:").strip()
    return parse_columns(parse_yaml(keys if keys.startswith("{") else f"{{{keys}}}", "the keys"))
