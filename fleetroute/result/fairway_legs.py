"""Which legs of a track follow a fairway."""

from collections.abc import Hashable, Iterator
from itertools import pairwise

from fleetroute.common.arrays import Floats
from fleetroute.result.plan import VesselPlan


def fairway_of_legs(voyage: VesselPlan) -> list[str]:
    """For each leg of the track, the name of its fairway, or "" if it has none."""
    names = {leg: part.name for part in voyage.fairways for leg in _legs(part.lonlat)}
    return [names.get(leg, "") for leg in _legs(voyage.lonlat)]


def _legs(lonlat: Floats) -> Iterator[Hashable]:
    return pairwise(map(tuple, lonlat.tolist()))
