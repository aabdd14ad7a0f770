"""The columns `value` and `needs`, which count only where the rest of the job asks for them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import FLEET_ROLES, fleet_role
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.table.position_columns import Choices
from fleetroute.read.values.money import Typed, check_one_currency, parse_money_column


class Asked(NamedTuple):
    """What a job asks of its list of sites."""

    roles: frozenset[str] = frozenset()  # of FLEET_ROLES
    needs_values: bool = True  # or else they are only reported, and need not be money
    costs: Sequence[Typed] = ()  # whose currency the values must have


def with_asked(
    records: Sequence[Record], asked: Asked, used: Choices, place: str
) -> tuple[Sequence[Record], Choices, list[str]]:
    """The records with the asked columns counted, the titles that were used, and warnings."""
    used = {role: own for role, own in used.items() if role not in FLEET_ROLES - asked.roles}
    warnings = []
    if any(record.job_roles & FLEET_ROLES for record in records[:1]):
        mapped = records[0].job_roles & FLEET_ROLES
        records = [r._replace(job_roles=r.job_roles - mapped) for r in records]
    for role in sorted(asked.roles):
        titles = [role] if role in used else _titles(records, role)
        if not titles:
            continue
        try:
            counted = [_counted(record, role, titles) for record in records]
            own = used.get(role, titles)
            if role == "value":
                check_one_currency([*asked.costs, *((f"{place}: the title", t) for t in own)])
                counted = _with_plain_values(counted, [*asked.costs, *((place, t) for t in own)])
            records, used[role] = counted, own[:1]
        except InputError as error:
            if role != "value" or asked.needs_values:
                raise
            cause = str(error).partition("\n")[0]
            warnings.append(f"{place}: the sites' values are left out of the figures. {cause}")
    return records, used, warnings


def _titles(records: Iterable[Record], role: str) -> list[str]:
    titles = dict.fromkeys(title for own in {tuple(r.fields): 0 for r in records} for title in own)
    return [title for title in titles if fleet_role(title) == role]


def _counted(record: Record, role: str, titles: Sequence[str]) -> Record:
    own = [title for title in titles if title in record.fields]
    if own[1:]:
        raise InputError(
            f"{record.place}: {' and '.join(map(quoted, own))} could each be {role!r}. "
            "Rename all but one."
        )
    fields = {role if title in own else title: text for title, text in record.fields.items()}
    if own and own[0] in record.typed:
        fields[role] = record.typed[own[0]]
    return record._replace(fields=fields, job_roles=record.job_roles | {role})


def _with_plain_values(records: list[Record], others: Sequence[Typed]) -> list[Record]:
    column = {
        row: (f"{record.place}: value", text)
        for row, record in enumerate(records)
        if (text := record.fields.get("value")) and record.has_position
    }
    amounts = dict(zip(column, parse_money_column([*column.values()]), strict=True))
    check_one_currency([*others, *column.values()])
    return [
        record._replace(fields=record.fields | {"value": str(amounts.get(row, ""))})
        for row, record in enumerate(records)
    ]
