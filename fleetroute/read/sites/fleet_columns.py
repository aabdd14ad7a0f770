"""The columns `value` and `needs`, which count only where the rest of the job asks for them."""

from collections.abc import Sequence
from typing import NamedTuple

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.read.sites.job_columns import FLEET_ROLES, fleet_role
from fleetroute.read.sites.records import Record, titles_in
from fleetroute.read.sites.table.position_columns import Choices
from fleetroute.read.values.money import Typed, check_one_currency, parse_money_column
from fleetroute.read.values.numbers import StoredNumber

_TO_COUNT = {"value": "set `objective: profit`", "needs": "say what each vessel `has`"}


class Asked(NamedTuple):
    """What a job asks of its list of sites."""

    roles: frozenset[str] = frozenset()  # of FLEET_ROLES
    plans_by_value: bool = True  # or else values are only reported, and need not be money
    costs: Sequence[Typed] = ()  # whose currency the values must have


def with_asked(
    records: Sequence[Record], asked: Asked, used: Choices, place: str
) -> tuple[Sequence[Record], Choices, list[str]]:
    """The records with the asked columns counted, the titles that are used, and warnings."""
    mapped = {role: own for role, own in used.items() if role in FLEET_ROLES}
    used = {role: own for role, own in used.items() if role not in mapped}
    warnings = [
        f"{place}: {quoted(own[0])} does not change the plan. To plan by it, {_TO_COUNT[role]}."
        for role, own in mapped.items()
        if role not in asked.roles
    ]
    if mapped:
        records = [record._replace(job_roles=record.job_roles - FLEET_ROLES) for record in records]
    for role in sorted(asked.roles):
        found = [title for title in titles_in(records) if fleet_role(title) == role]
        if not (titles := [role] if role in mapped else found):
            continue
        title = mapped.get(role, titles)[0]
        try:
            counted = [_counted(record, role, titles) for record in records]
            if role == "value":
                counted = _with_plain_values(counted, asked.costs, (f"{place}: the title", title))
            records, used[role] = counted, (title,)
        except InputError as error:
            if role != "value" or asked.plans_by_value:
                raise
            cause = str(error).partition("\n")[0]
            warnings.append(f"The sites' values are left out of the figures. {cause}")
    return records, used, warnings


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


def _with_plain_values(records: list[Record], costs: Sequence[Typed], title: Typed) -> list[Record]:
    column = {
        row: (f"{record.place}: value", text)
        for row, record in enumerate(records)
        if (text := record.fields.get("value")) and record.has_position
    }
    amounts = dict(zip(column, parse_money_column([*column.values()]), strict=True))
    check_one_currency([*costs, title, *column.values()])
    plain = {row: StoredNumber(amount) for row, amount in amounts.items()}
    return [
        record._replace(fields=record.fields | {"value": plain.get(row, "")})
        for row, record in enumerate(records)
    ]
