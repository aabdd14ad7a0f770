"""Checks that span several keys: the clock, the time windows, and the names of vessels."""

from collections.abc import Sequence
from datetime import datetime

from fleetroute.common.messages import first_few, nearest, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.read.area.clock import Clock, shown
from fleetroute.read.area.schema import AreaFile, Vessel
from fleetroute.read.files.yaml import Document
from fleetroute.read.sites.site import Site


def check_departures(settings: AreaFile, clock: Clock, document: Document) -> None:
    """No vessel leaves before the plan starts, or counts hours from a start that is not given."""
    problems = []
    for index, vessel in enumerate(settings.vessels):
        if vessel.depart is None or clock.start is None:
            continue
        place = document.place("vessels", index, "depart")
        if clock.hours(vessel.depart) < 0:
            problems.append(
                f"{place}: {shown(vessel.depart)} is before the plan's start, "
                f"{shown(clock.start)}. Make the plan's `depart` earlier, or leave it out."
            )
        elif not settings.depart and not isinstance(vessel.depart, datetime):
            problems.append(
                f"{place}: this is in hours, while another vessel has a date and the plan has "
                "none. Give the plan a `depart` to count from, or give this vessel a date."
            )
    refuse_all(problems)


def check_site(site: Site, *, vessels: Sequence[Vessel], clock: Clock) -> None:
    names = [vessel.name for vessel in vessels]
    if site.assigned_to is not None and site.assigned_to not in names:
        raise InputError(
            f"assigned_to {quoted(site.assigned_to)} names no vessel. "
            f"Did you mean {quoted(nearest(site.assigned_to, names))}? "
            f"The vessels are {first_few([quoted(name) for name in names])}."
        )
    window = [moment for moment in (site.earliest, site.latest) if moment is not None]
    hours = [clock.hours(moment) for moment in window]
    if hours != sorted(hours):
        raise InputError(
            f"latest, {shown(window[1])}, is before earliest, {shown(window[0])}. "
            "Swap them, or correct one."
        )


def clock_warnings(settings: AreaFile, sites: Sequence[Site], clock: Clock) -> list[str]:
    """Readings of the dates that follow the rules, but may not be what was meant."""
    warnings = []
    undated = [quoted(vessel.name) for vessel in settings.vessels if vessel.depart is None]
    if clock.start and not settings.depart and undated:
        warnings.append(
            f"The plan has no `depart`, so it starts at the first departure, {shown(clock.start)}. "
            f"Vessels with none of their own leave then too: {first_few(undated)}."
        )
    moments = [settings.depart, *(vessel.depart for vessel in settings.vessels)]
    moments += [moment for site in sites for moment in (site.earliest, site.latest)]
    offsets = {moment.utcoffset() for moment in moments if isinstance(moment, datetime)}
    if None in offsets and any(offsets):
        warnings.append("Some times have an offset from UTC. Those with none were read as UTC.")
    return warnings
