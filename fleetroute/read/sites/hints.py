"""What a site file seems to hold, but is not read for until the user says so."""

from collections import Counter
from collections.abc import Sequence

from fleetroute.common.messages import quoted
from fleetroute.read.sites.job_columns import job_role
from fleetroute.read.sites.position_columns import Choices, as_yaml
from fleetroute.read.sites.records import Record


def column_hints(records: Sequence[Record], choices: Choices, ends: Choices) -> list[Choices]:
    """Each is an addition to `columns`. `ends` is the one that a table's reader has found."""
    titles = dict.fromkeys(title for record in records for title in record.fields)
    found: dict[str, Sequence[str]] = {}
    for title in titles:
        if (role := job_role(title)) and role not in choices and title not in choices:
            cells = Counter(filter(None, (record.fields.get(title) for record in records)))
            if max(cells.values(), default=0) >= (2 if role == "line" else 1):
                found.setdefault(role, (title,))
    titled = {role: found.pop(role) for role in ("end_lat", "end_lon") if role in found}
    found.pop("end_position", None)
    hints = [ends or (titled if len(titled) == 2 else {}), *({r: t} for r, t in found.items())]
    return [hint for hint in hints if hint]


def hint_warning(hints: Sequence[Choices], choices: Choices, place: str) -> str:
    added = {role: titles for hint in hints for role, titles in hint.items()}
    titles = [quoted(title) for own in added.values() for title in own]
    verb, it = ("do", "them") if titles[1:] else ("does", "it")
    return (
        f"{place}: {', '.join(titles)} {verb} not change the plan. To plan by {it}, put "
        f"`{as_yaml({**choices, **added})}` under `sites:`, beside `file:`."
    )
