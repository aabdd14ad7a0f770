"""Checks that span several keys: the clock, the time windows, the ports and the size of the job."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from datetime import datetime

from fleetroute.common.messages import first_few, nearest, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.limits import MAX_PORTS, MAX_POSITIONS
from fleetroute.read.area.clock import Clock, shown
from fleetroute.read.area.fields import port_remedy
from fleetroute.read.area.rosters import follows_local_time, roster_keys
from fleetroute.read.area.schema import Area, AreaFile, Call, NoWork, Vessel
from fleetroute.read.area.windows import check_windows
from fleetroute.read.files.yaml import Document, Keys
from fleetroute.read.sites.site import Site
from fleetroute.read.values.gear import gear_key
from fleetroute.read.values.times import CLOCK, Moment


def check_clock(settings: AreaFile, document: Document) -> None:
    """Each time outside the sites is on the plan's clock, and in order with the others."""
    clock, problems = settings.clock, []
    for keys in roster_keys(settings) if clock.start is None else ():
        unknown = "the date" if keys[-1] == "days_off" else "the time of day"
        problems.append(
            f"{document.place(*keys)}: the plan has no `depart`, so {unknown} is not "
            "known. Add one at the top level, like `depart: 2027-05-21T06:00`."
        )
    if settings.forecast and clock.start is None:
        problems.append(
            f"{document.place('forecast')}: the plan has no `depart`, so it is not known which "
            "hours of the forecast count. Add one at the top level, like "
            "`depart: 2027-05-21T06:00`. `fleetroute forecast FILE` lists a file's times."
        )
    for keys, moment in _moments(settings):
        try:
            clock.hours(moment)
        except InputError as error:
            problems.append(f"{document.place(*keys)}: {error}")
    refuse_all(problems)
    refuse_all(
        [
            f"{document.place('vessels', index, *keys)}: {problem}"
            for index, vessel in enumerate(settings.vessels)
            for keys, problem in _times_out_of_order(vessel, settings)
        ]
        + [
            f"{document.place('no_work', index)}: {problem}"
            for index, entry in enumerate(settings.no_work)
            if (problem := _reversed_closure(entry, clock))
        ]
    )


def check_site(site: Site, *, vessels: Sequence[Vessel], clock: Clock) -> None:
    names = [vessel.name for vessel in vessels]
    if site.assigned_to is not None and site.assigned_to not in names:
        raise InputError(
            f"assigned_to {quoted(site.assigned_to)} names no vessel. "
            f"Did you mean {quoted(nearest(site.assigned_to, names))}? "
            f"The vessels are {first_few([quoted(name) for name in names])}."
        )
    if problem := _reversed_window(site, clock):
        raise InputError(problem)
    check_windows(site, clock)


def check_positions(area: Area, document: Document) -> None:
    """The matrix of distances is over every position, so their number is what takes memory."""
    harbours = {place for own in area.vessels for place in (own.start, own.end_position) if place}
    count = sum(len(site.line) or 1 for site in area.sites) + len(harbours) + len(area.ports)
    if (count := count + sum(len(vessel.calls) for vessel in area.vessels)) > MAX_POSITIONS:
        raise InputError(
            f"{document.place('sites')}: the job has {count:,} positions, counting the points of "
            f"lines, ports, calls, starts and ends. The limit is {MAX_POSITIONS:,}. "
            "Give the lines fewer points, or split the sites into several areas."
        )


def clock_warnings(area: Area) -> list[str]:
    """Readings of the dates that follow the rules, but may not be what was meant."""
    clock, zone, warnings = area.clock, area.clock.zone, []
    undated = [quoted(vessel.name) for vessel in area.vessels if vessel.depart is None]
    if clock.start and not area.depart and undated:
        warnings.append(
            "The plan has no `depart`, so it starts at the first departure, "
            f"{shown(clock.start, zone)}. "
            f"Vessels with none of their own leave then too: {first_few(undated)}."
        )
    moments = [moment for _, moment in _moments(area)]
    if clocks := [f"{m:g}" for m in moments if isinstance(m, float) and CLOCK.fullmatch(f"{m:g}")]:
        warnings.append(
            "Some times look like times of day, but were read as hours from the plan's "
            f"start: {first_few(clocks)}. For a time of day, write its date too."
        )
    moments += [moment for site in area.sites for moment in _window(site)]
    moments += [end for site in area.sites for window in site.windows for end in window]
    dates = [moment for moment in moments if isinstance(moment, datetime)]
    has_zone = "timezone" in area.model_fields_set
    if any(not date.tzinfo for date in dates) and any(
        date.tzinfo and date.utcoffset() != date.astimezone(zone).utcoffset() for date in dates
    ):
        reading = f"local time in {zone}" if has_zone else "UTC"
        warnings.append(
            f"Some times have an offset from UTC. Those with none were read as {reading}."
        )
    if twice := list(dict.fromkeys(shown(d, zone) for d in dates if clock.comes_twice(d))):
        warnings.append(
            f"The clocks of {zone} go back, so some times come twice. They were read as the "
            f"first: {first_few(twice)}. Add an offset to choose."
        )
    if not has_zone and clock.start and (follows_local_time(area) or area.sites_per_day):
        warnings.append(
            "The plan has no `timezone`, so its work hours and days are those of UTC. "
            "Add one, like `timezone: Europe/Oslo` or `timezone: UTC`."
        )
    return warnings


def weather_warnings(vessels: Sequence[Vessel], quantities: Collection[str]) -> list[str]:
    """Keys that have no effect, since the forecast holds only these quantities."""
    warnings = []
    needs = {"max_wave_m": "waves", "max_wind_kn": "wind", "speed_in_waves": "waves"}
    for key, quantity in needs.items():
        names = [
            quoted(v.name) for v in vessels if getattr(v, key) not in (math.inf, None, "constant")
        ]
        if names and quantity not in quantities:
            warnings.append(
                f"No forecast holds the {quantity} for this job, so {key} has no effect for "
                f"{first_few(names)}. Add such a file under `forecast`."
            )
    return warnings


def gear_warnings(area: Area) -> list[str]:
    """Signs that `has` or `needs` was not read as it was meant."""
    gear = dict.fromkeys(name for vessel in area.vessels for name in vessel.has or ())
    needs = {gear_key(need) for site in area.sites for need in site.needs}
    if gear and not needs:
        return [
            "No site has `needs`, so what the vessels have has no effect. Give them in a column "
            "called needs, or map yours with `columns: {needs: Gear}` beside `file:`."
        ]
    joined = [quoted(name) for name in gear if "," in name and gear_key(name) not in needs]
    warning = (
        f"Under `has`, each of these was read as one name: {first_few(joined)}. "
        "For several, write a list like [pots, longline]."
    )
    return [warning] if joined else []


def _moments(settings: AreaFile) -> Iterator[tuple[Keys, Moment]]:
    given: dict[Keys, Moment | None] = {("depart",): settings.depart}
    for index, vessel in enumerate(settings.vessels):
        given["vessels", index, "depart"] = vessel.depart
        for number, call in enumerate(vessel.calls):
            given["vessels", index, "calls", number, "earliest"] = call.earliest
            given["vessels", index, "calls", number, "latest"] = call.latest
    for index, entry in enumerate(settings.no_work):
        given["no_work", index, "from"] = entry.since
        given["no_work", index, "until"] = entry.until
    return ((keys, moment) for keys, moment in given.items() if moment is not None)


def _times_out_of_order(vessel: Vessel, settings: AreaFile) -> Iterator[tuple[Keys, str]]:
    clock, zone = settings.clock, settings.clock.zone
    depart = (clock.start or 0.0) if vessel.depart is None else vessel.depart
    if clock.start and clock.hours(depart) < 0:
        problem = (
            f"{shown(depart, zone)} is before the plan's start, {shown(clock.start, zone)}. "
            "Make the plan's `depart` earlier, or leave it out."
        )
        yield ("depart",), problem
    elif clock.start and not settings.depart and not isinstance(depart, datetime):
        problem = (
            "this is in hours, while another vessel has a date and the plan has none. "
            "Give the plan a `depart` to count from, or give this vessel a date."
        )
        yield ("depart",), problem
    for number, call in enumerate(vessel.calls):
        if problem := _reversed_window(call, clock):
            yield ("calls", number), problem
        elif call.latest is not None and clock.hours(call.latest) < clock.hours(depart):
            problem = (
                f"latest, {shown(call.latest, zone)}, is before {quoted(vessel.name)} departs, at "
                f"{shown(depart, zone)}. Make the call later, or take it out."
            )
            yield ("calls", number), problem


def _window(activity: Site | Call) -> list[Moment]:
    return [moment for moment in (activity.earliest, activity.latest) if moment is not None]


def _reversed_window(activity: Site | Call, clock: Clock) -> str:
    hours = [clock.hours(moment) for moment in _window(activity)]
    if hours == sorted(hours):
        return ""
    earliest, latest = (shown(moment, clock.zone) for moment in _window(activity))
    return f"latest, {latest}, is before earliest, {earliest}. Swap them, or correct one."


def _reversed_closure(entry: NoWork, clock: Clock) -> str:
    since, until = entry.since, entry.until
    if since is None or until is None or clock.hours(since) <= clock.hours(until):
        return ""
    return (
        f"until, {shown(until, clock.zone)}, is before from, {shown(since, clock.zone)}. "
        "Swap them, or correct one."
    )


def check_port_row(site: Site, *, seen: set[str]) -> None:
    """Vessels name their ports, so a name is never made up or numbered as a site's is."""
    if not site.name:
        raise InputError("this port has no name. Give it one, in a column called name.")
    if site.name in seen:
        raise InputError(f"an earlier port is called {quoted(site.name)}. Give each its own name.")
    if site.line:
        raise InputError("this is a line. Give each port as one position.")
    seen.add(site.name)


def check_ports(area: Area, document: Document) -> None:
    """There are not too many, each has its own name, and vessels name no others."""
    names, place = [port.name for port in area.ports], document.place("ports")
    if len(names) > MAX_PORTS:
        raise InputError(
            f"{place}: there are {len(names):,} ports, and the limit is {MAX_PORTS}. "
            "Keep those that the vessels may use."
        )
    problems = [
        f"{place}: {count} ports are called {quoted(name)}. Give each its own name."
        for name, count in Counter(names).items()
        if count > 1
    ]
    problems += [
        f"{document.place(*keys)}: {quoted(name)} names no port. {port_remedy(name, names)}"
        for keys, name in _named_ports(area)
        if name not in names
    ]
    refuse_all(problems)
    refuse_all(
        [
            f"{document.place('vessels', index, 'calls', number)}: {quoted(call.port)} is not "
            f"among the `ports` of {quoted(vessel.name)}. Add it there, or take out the call."
            for index, vessel in enumerate(area.vessels)
            for number, call in enumerate(vessel.calls)
            if vessel.ports is not None and call.port not in vessel.ports
        ]
    )


def _named_ports(area: Area) -> Iterator[tuple[Keys, str]]:
    for index, vessel in enumerate(area.vessels):
        for number, name in enumerate(vessel.ports or ()):
            yield ("vessels", index, "ports", number), name
        for number, call in enumerate(vessel.calls):
            yield ("vessels", index, "calls", number, "port"), call.port
