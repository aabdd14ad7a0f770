"""Checks of the vessels' hours and days."""

from collections.abc import Iterator
from datetime import time

from fleetroute.common.messages import quoted, refuse_all
from fleetroute.read.area.schema import Area, AreaFile, Roster, Vessel
from fleetroute.read.files.yaml import Document, Keys

_DAY_MINUTES = 24 * 60


def roster_keys(settings: AreaFile) -> Iterator[Keys]:
    """The keys that ask for hours or days, at the top level and in vessels."""
    yield from ((key,) for key in Roster._fields if getattr(settings, key))
    for index, vessel in enumerate(settings.vessels):
        yield from (("vessels", index, key) for key in Roster._fields if getattr(vessel, key))


def follows_local_time(settings: AreaFile) -> bool:
    """Whether the time zone changes when some vessel works or sails."""
    rosters = map(settings.roster, settings.vessels)
    return any(isinstance(own.work_hours, tuple) or own.in_port or own.days_off for own in rosters)


def check_day_boats(area: Area, document: Document) -> None:
    """Each has a port for the night, and some hours in which to work."""
    problems = []
    for index, vessel in enumerate(area.vessels):
        own = [key for key in ("in_port", "work_hours") if key in vessel.model_fields_set]
        keys = ("vessels", index, own[0]) if own else ("in_port",)
        if problem := _day_boat_problem(area, vessel):
            problems.append(f"{document.place(*keys)}: {problem}")
    refuse_all(list(dict.fromkeys(problems)))


def _day_boat_problem(area: Area, vessel: Vessel) -> str:
    work_hours, in_port, _ = area.roster(vessel)
    if in_port is None:
        return ""
    if not area.ports:
        return (
            "in_port needs a port to lie in, and the job has none. List one at the top level, "
            "like `ports: [{name: Bodø, lat: 67.29, lon: 14.38}]`."
        )
    if vessel.ports == ():
        return (
            f"{quoted(vessel.name)} must lie in port, but its `ports` is empty. "
            "Name a port there, or give it `in_port: none`."
        )
    if isinstance(work_hours, tuple) and _is_within(work_hours, in_port):
        return (
            f"work_hours, {_shown(work_hours)}, lie wholly within in_port, {_shown(in_port)}, so "
            "no work can be done. Give in_port the hours ashore, and work_hours those at sea."
        )
    return ""


def _is_within(span: tuple[time, time], outer: tuple[time, time]) -> bool:
    length = _minutes(*span) or _DAY_MINUTES
    return _minutes(outer[0], span[0]) + length <= _minutes(*outer)


def _minutes(since: time, until: time) -> int:
    return ((until.hour - since.hour) * 60 + until.minute - since.minute) % _DAY_MINUTES


def _shown(span: tuple[time, time]) -> str:
    return f"{span[0]:%H:%M}-{span[1]:%H:%M}"
