"""Columns of the plan whose titles hold more than the plain word: read, or warned of."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from copy import deepcopy
from types import MappingProxyType

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_SITES
from fleetroute.read.sites.conventions import settled
from fleetroute.read.sites.other_columns import role_of
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.site import Site
from fleetroute.read.sites.site_list import SiteList, read_sites
from fleetroute.read.sites.table.position_columns import Choices, as_yaml
from fleetroute.read.sites.titles.plan_titles import Unit, plan_role, titled_role, unit_in


def read_with_units(
    records: Sequence[Record],
    place: str,
    *,
    check: Callable[[Site], None],
    used: Choices = MappingProxyType({}),
    max_sites: int = MAX_SITES,
    settle: Callable[[Sequence[Record]], Iterable[Record]] = settled,
) -> tuple[SiteList, Choices]:
    """The sites, and `used` with the titles that were found to give a role.

    A column with a unit may be the user's own. So one that cannot be read is not refused, but
    rides along with a warning.
    """

    def read(taken: Choices) -> SiteList:
        own = settle(_with_roles(records, taken, used))
        # A check may remember the sites that it has seen, so each attempt gets a fresh one.
        return read_sites(own, place=place, check=deepcopy(check), max_sites=max_sites)

    titles = dict.fromkeys(title for own in {tuple(r.fields): 0 for r in records} for title in own)
    filled = {role_of(title) for title in titles}
    spare = {
        title: role
        for title in titles
        if (role := plan_role(title)) and role not in filled
        if any(record.fields.get(title) for record in records)
    }
    roles = {title: found[0] for title in spare if (found := titled_role(title))}
    taken = {role: (t,) for t, role in roles.items() if [*roles.values()].count(role) == 1}
    causes = {}
    try:
        found_sites = read(taken)
    except InputError:
        if not taken:
            raise
        found_sites, offered, taken = read({}), taken, {}
        for role, own in offered.items():
            try:
                found_sites = read(taken | {role: own})
                taken[role] = own
            except InputError as error:
                causes[own[0]] = str(error).partition("\n")[0]
    warnings = [
        f"{place}: {quoted(title)} does not change the plan. "
        + (
            f"It cannot be read as {role}: {causes[title]}"
            if title in causes
            else _remedy(role, title)
        )
        for title, role in spare.items()
        if role not in taken
    ]
    return found_sites._replace(warnings=(*found_sites.warnings, *warnings)), {**used, **taken}


def _remedy(role: str, title: str) -> str:
    return f"To plan by it, call it {role!r}, or map it with `{as_yaml({role: (title,)})}`."


def _with_roles(records: Sequence[Record], taken: Choices, used: Choices) -> Sequence[Record]:
    """The records with the `taken` columns called by their roles, and with all units."""
    units: Mapping[str, Unit] = {
        role: unit
        for role, own in {**used, **taken}.items()
        if (unit := unit_in(own[0], role)) and unit != Unit()
    }
    if not taken and not units:
        return records
    roles = {own[0]: role for role, own in taken.items()}
    return [
        record._replace(fields={roles.get(t, t): c for t, c in record.fields.items()}, units=units)
        for record in records
    ]
