"""Sites as the rows that `fleetroute sites` prints."""

import re
from collections.abc import Iterator, Sequence

from fleetroute.cli.console import printable
from fleetroute.read.sites.other_columns import OPTIONAL_ROLES
from fleetroute.read.sites.site import Site
from fleetroute.write.csv import as_text


def site_rows(sites: Sequence[Site]) -> Iterator[list[str]]:
    """A header, then a row for each site. Columns that no site uses are left out."""
    given = set().union(*(site.model_fields_set for site in sites))
    roles = [role for role in OPTIONAL_ROLES if role in given]
    titles = list(dict.fromkeys(title for site in sites for title in site.extra))
    yield ["name", "lat", "lon", *roles, *map(_cell, titles)]
    for site in sites:
        rest = [getattr(site, role) for role in roles] + [site.extra.get(t) for t in titles]
        yield [_cell(site.name), _degrees(site.lat), _degrees(site.lon), *map(_cell, rest)]


def _degrees(angle: float) -> str:
    return f"{angle:.8f}".rstrip("0").rstrip(".")


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    if not text.isprintable():  # CSV can hold line breaks and tabs
        text = re.sub(r"[^\n\t]+", lambda run: printable(run[0]), text)
    return as_text(text)
