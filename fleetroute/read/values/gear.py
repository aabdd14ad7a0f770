"""What a vessel has and a site needs."""

from collections.abc import Mapping
from unicodedata import normalize

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError
from fleetroute.limits import MAX_GEAR


def parse_gear(value: object) -> tuple[str, ...]:
    """The names in a list, or in a text that parts them by `;`. Each is kept as first spelt."""
    entries = value if isinstance(value, list | tuple) else [value]
    if any(isinstance(entry, list | tuple | set | Mapping) for entry in entries):
        raise InputError(f"{quoted(value)} is not a list of names. Write it like [pots, longline].")
    names: dict[str, str] = {}
    for name in ";".join(str(entry) for entry in entries if entry is not None).split(";"):
        if name.strip().casefold() not in ("", "-", "none"):
            names.setdefault(gear_key(name), name.strip())
    if len(names) > MAX_GEAR:
        raise InputError(
            f"there are {len(names):,} names, and the limit is {MAX_GEAR}. "
            "Keep those that tell the vessels apart."
        )
    return tuple(names.values())


def gear_key(name: str) -> str:
    """The form in which names are compared."""
    return " ".join(normalize("NFKC", name).casefold().split())
