"""The wanted objects of a file with their positions, in up to three passes.

The first finds the objects, the second the ways of relations, and the third the nodes of ways.
Nothing else is held, so memory does not grow with the rest of the file, and order does not matter.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from fleetroute.common.progress import stage
from fleetroute.errors import InputError
from fleetroute.limits import MAX_OSM_OBJECTS, MAX_OSM_POINTS
from fleetroute.read.osm.elements import KINDS, NOWHERE, Element, Located, Piece, Scanner, Wanted

Known = dict[int, Element]  # of one kind, by id


def locate(scanner: Scanner, wanted: Wanted, place: str, title: str) -> list[Located]:
    """In the order of kind and id. A header with no date gets that of the newest object."""
    known: dict[str, Known] = {kind: {} for kind in KINDS}
    with stage(title) as update:
        _learn(known, scanner.tagged(wanted, update), place)
    kept = [known[kind][id] for kind in KINDS for id in sorted(known[kind])]
    members = [member for element in kept for member in element.members]
    _learn(known, members, place)
    if ids := {m.id for m in members if m.kind == "way"}:
        with stage(f"{title}: ways") as update:
            _learn(known, scanner.with_ids("way", ids, update), place)
    ids = {m.id for m in members if m.kind == "node"}
    ids.update(ref for way in known["way"].values() for ref in _unplaced(way))
    check_size(len(kept), len(ids), place)
    if ids:
        with stage(f"{title}: nodes") as update:
            _learn(known, scanner.with_ids("node", ids, update), place)
    newest = max((element.dated for element in kept if element.dated), default=None)
    scanner.header.dated = scanner.header.dated or newest
    return [_located(element, known) for element in kept]


def check_size(objects: int, points: int, place: str) -> None:
    if objects > MAX_OSM_OBJECTS or points > MAX_OSM_POINTS:
        raise InputError(
            f"{place}: what counts in it is past the limit of {MAX_OSM_OBJECTS:,} objects or "
            f"{MAX_OSM_POINTS:,} points. Cut out the job's waters with `osmium extract`."
        )


def _learn(known: dict[str, Known], elements: Iterable[Element], place: str) -> None:
    objects = points = 0
    for element in elements:
        if (first := known[element.kind].setdefault(element.id, element)) is not element:
            _complete(first, element)
            continue
        objects += bool(element.tags)
        points += max(len(element.refs), len(element.positions), len(element.members))
        check_size(objects, points, place)


def _complete(first: Element, again: Element) -> None:
    """Each copy of an element may lack something, such as the part outside a query's box."""
    first.tags = first.tags or again.tags
    first.refs = first.refs or again.refs
    if math.isnan(first.centre[0]):
        first.centre = again.centre
    if len(first.positions) == len(again.positions):
        pairs = zip(first.positions, again.positions, strict=True)
        first.positions = [other if math.isnan(own[0]) else own for own, other in pairs]
    elif _placed_count(again) > _placed_count(first):
        first.positions = again.positions
    first.members = first.members or again.members
    for own, other in zip(first.members, again.members, strict=False):
        if (own.kind, own.id) == (other.kind, other.id):
            _complete(own, other)


def _placed_count(element: Element) -> int:
    return sum(not math.isnan(lon) for lon, _ in element.positions)


def _unplaced(way: Element) -> Iterator[int]:
    """The nodes whose positions the way does not give itself."""
    if len(way.positions) != len(way.refs):
        return iter(way.refs)
    return (ref for ref, (lon, _) in zip(way.refs, way.positions, strict=True) if math.isnan(lon))


def _located(element: Element, known: dict[str, Known]) -> Located:
    """A member that is itself a relation is a piece with no position."""
    if element.kind == "relation":
        pieces = [
            _piece(known[member.kind][member.id], member.role, known["node"])
            for member in element.members
        ]
    else:
        pieces = [_piece(element, "", known["node"])]
    label = f"{element.kind} {element.id}"
    return Located(label, element.kind, element.tags, pieces, element.centre)


def _piece(element: Element, role: str, nodes: Known) -> Piece:
    positions, refs = element.positions, element.refs
    if len(positions) != len(refs) and not _placed_count(element):
        positions = [NOWHERE] * len(refs)
    if len(positions) == len(refs):
        positions = [
            next(iter(nodes[ref].positions), own) if math.isnan(own[0]) and ref in nodes else own
            for ref, own in zip(refs, positions, strict=True)
        ]
    elif len(positions) < len(refs):  # the part that is given lies somewhere along the way
        positions = [*positions, NOWHERE]
    lonlat = np.array(positions or [NOWHERE], dtype=float)
    is_closed = len(lonlat) > 2 and (lonlat[0] == lonlat[-1]).all()
    return Piece(
        lonlat, bool(is_closed or (len(refs) > 2 and refs[0] == refs[-1])), role, element.tags
    )
