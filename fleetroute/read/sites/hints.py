"""What a site file was read for, and what it seems to hold but is not read for until told."""

from collections import Counter
from collections.abc import Sequence

from fleetroute.common.messages import quoted
from fleetroute.read.sites.job_columns import END_ROLES, job_role
from fleetroute.read.sites.records import Record
from fleetroute.read.sites.table.position_columns import Choices, as_yaml


def column_hints(records: Sequence[Record], choices: Choices, ends: Choices) -> list[Choices]:
    """Each is an addition to `columns`. `ends` is the one that a table's reader has found."""
    titles = dict.fromkeys(title for record in records for title in record.fields)
    found: dict[str, Sequence[str]] = {}
    for title in titles:
        if (role := job_role(title)) and role not in choices and title not in choices:
            cells = Counter(filter(None, (record.fields.get(title) for record in records)))
            if max(cells.values(), default=0) >= (2 if role == "line" else 1):
                found.setdefault(role, (title,))
    titled = {role: found.pop(role) for role in END_ROLES if role in found}
    if not ends and titled.keys() == {"end_lat", "end_lon"} and "end_position" not in choices:
        ends = titled
    hints = [ends, *({role: own} for role, own in found.items())]
    return [hint for hint in hints if hint]


def hint_warning(hints: Sequence[Choices], choices: Choices, place: str) -> str:
    added = {role: titles for hint in hints for role, titles in hint.items()}
    titles = [quoted(title) for own in added.values() for title in own]
    verb, it = ("do", "them") if titles[1:] else ("does", "it")
    return (
        f"{place}: {', '.join(titles)} {verb} not change the plan. To plan by {it}, put "
        f"`{as_yaml({**choices, **added})}` under `sites:`, beside `file:`."
    )


def reading_note(source: str, used: Choices) -> str:
    """One line on the sheet and the columns that were used."""
    roles = sorted(used, key=lambda role: role != "name")
    columns = ", ".join(f"{role} from {' + '.join(map(quoted, used[role]))}" for role in roles)
    unit = " The catch counts in the unit of `capacity`." * ("catch" in used)
    return f"Read {source}{columns and ': '}{columns}.{unit}"
