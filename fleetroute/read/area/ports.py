"""Ports from a site list, and the checks on their names."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fleetroute.common.messages import first_few, nearest, quoted, refuse_all
from fleetroute.errors import InputError
from fleetroute.limits import MAX_PORTS
from fleetroute.read.area.schema import Area, Port
from fleetroute.read.files.yaml import Document, Keys
from fleetroute.read.sites.site import Site


def check_port_row(site: Site, *, seen: set[str]) -> None:
    """Vessels name their ports, so a name is never made up or numbered as a site's is."""
    if not site.name:
        raise InputError("this port has no name. Give it one, in a column called name.")
    if site.name in seen:
        raise InputError(f"an earlier port is called {quoted(site.name)}. Give each its own name.")
    if site.line:
        raise InputError("this is a line. Give each port as one position.")
    seen.add(site.name)


def as_ports(sites: Sequence[Site], place: str) -> tuple[tuple[Port, ...], list[str]]:
    """The ports, and a warning if the list has columns that only a site could use."""
    given = set().union(*(site.model_fields_set for site in sites))
    unused = first_few(sorted(given - {*Port.model_fields, "extra"}))
    warning = f"{place}: a port has a name, a position and hours. These were not used: {unused}."
    ports = (Port(name=s.name, lat=s.lat, lon=s.lon, hours=s.hours or 0.0) for s in sites)
    return tuple(ports), [warning] if unused else []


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
        f"{document.place(*keys)}: {quoted(name)} names no port. {_remedy(name, names)}"
        for keys, name in _named_ports(area)
        if name not in names
    ]
    refuse_all(problems)


def _named_ports(area: Area) -> Iterator[tuple[Keys, str]]:
    for index, vessel in enumerate(area.vessels):
        for number, name in enumerate(vessel.ports or ()):
            yield ("vessels", index, "ports", number), name
        for number, call in enumerate(vessel.calls):
            yield ("vessels", index, "calls", number, "port"), call.port


def _remedy(name: str, names: Sequence[str]) -> str:
    if not names:
        return "List it at the top level, like `ports: [{name: Bodø, lat: 67.29, lon: 14.38}]`."
    listed = first_few([quoted(known) for known in names])
    return f"Did you mean {quoted(nearest(name, names))}? The ports are {listed}."
