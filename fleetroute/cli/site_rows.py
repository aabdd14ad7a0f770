"""Sites as the rows that `fleetroute sites` prints."""

import re
from collections.abc import Iterator, Sequence

from fleetroute.common.console import printable
from fleetroute.read.sites.job_columns import JOB_PARSERS
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES
from fleetroute.read.sites.site import Site
from fleetroute.read.values.numbers import StoredNumber, number_text
from fleetroute.write.csv import as_text


def site_rows(sites: Sequence[Site]) -> Iterator[list[str]]:
    """A header, then a row for each site. Columns that no site uses are left out.

    Lines are shown by their ends or, if any has more than two points, by a row for each point.
    """
    given = set().union(*(site.model_fields_set for site in sites))
    roles = [role for role in (*OPTIONAL_ROLES, *JOB_PARSERS) if role in given]
    titles = list(dict.fromkeys(title for site in sites for title in site.extra))
    titles = [title for title in titles if title not in roles]  # `needs` is among both
    most_points = max(len(site.line) for site in sites)
    shape = ["line"] if most_points > 2 else ["end_lat", "end_lon"] if most_points else []
    yield ["name", "lat", "lon", *shape, *roles, *map(_cell, titles)]
    for site in sites:
        name, own = _cell(site.name), _shown_values(site)
        rest = [_cell(own.get(role)) for role in roles] + [_cell(site.extra.get(t)) for t in titles]
        points = [[*map(_degrees, point)] for point in site.line or [(site.lat, site.lon)]]
        if not site.line:
            yield [name, *points[0], *[""] * len(shape), *rest]
        elif most_points == 2:
            yield [name, *points[0], *points[1], *rest]
        else:
            yield [name, *points[0], name, *rest]
            yield from ([name, *point, name, *[""] * len(rest)] for point in points[1:])


def _shown_values(site: Site) -> dict[str, object]:
    """A rule of order or priority is shown only where it was given."""
    values = {k: v for k, v in site if k not in JOB_PARSERS or k in site.model_fields_set}
    windows = "; ".join(f"{opens}/{closes}" for opens, closes in site.windows)
    value = None if site.value is None else _money(site.value)
    return values | {"windows": windows, "needs": "; ".join(site.needs), "value": value}


def _money(amount: float) -> str:
    """Never with three decimals, which could be read back as thousands."""
    text = number_text(amount)
    return f"{text}0" if isinstance(text, StoredNumber) else text


def _degrees(angle: float) -> str:
    return f"{angle:.8f}".rstrip("0").rstrip(".")


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if not text.isprintable():  # CSV can hold line breaks and tabs
        text = re.sub(r"[^\n\t]+", lambda run: printable(run[0]), text)
    return as_text(text)
