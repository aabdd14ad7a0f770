"""The assignment problem as arrays, in any consistent units."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fleetroute.common.arrays import Floats, Ints

NO_END = -1
ANY_VESSEL = -1


class Problem(NamedTuple):
    """Which nodes are to be visited, by which vessels, under which limits.

    Time is distance / speed. A vessel leaves its start at `depart`. It must reach a site by
    `latest`, waits there for `earliest`, and works for `service`. Its limits include the way to
    its end. A vessel with no site and no end counts for nothing.
    """

    distance: Floats  # [from node, to node]; inf where there is no way
    sites: Ints  # the nodes that are sites
    # By vessel:
    start: Ints
    end: Ints  # NO_END: stop at the last site
    speed: Floats
    depart: Floats
    max_duration: Floats  # of finish - depart
    max_range: Floats
    capacity: Floats
    max_sites: Ints
    # By node:
    service: Floats
    catch: Floats
    earliest: Floats
    latest: Floats
    only_vessel: Ints  # or ANY_VESSEL


def make_problem(
    distance: ArrayLike,
    *,
    sites: ArrayLike,
    start: ArrayLike,
    end: ArrayLike = NO_END,
    speed: ArrayLike = 1.0,
    depart: ArrayLike = 0.0,
    max_duration: ArrayLike = np.inf,
    max_range: ArrayLike = np.inf,
    capacity: ArrayLike = np.inf,
    max_sites: ArrayLike | None = None,
    service: ArrayLike = 0.0,
    catch: ArrayLike = 0.0,
    earliest: ArrayLike = 0.0,
    latest: ArrayLike = np.inf,
    only_vessel: ArrayLike = ANY_VESSEL,
) -> Problem:
    """A problem in which what is left out limits nothing, and one number serves for all.

    The arrays always get the same types and layout, so each kernel is compiled once.
    """
    matrix = np.require(distance, np.float64, ["C", "W", "E"])
    nodes, vessels, site_count = len(matrix), np.size(start), np.size(sites)
    site_limit = site_count if max_sites is None else np.minimum(max_sites, site_count)
    return Problem(
        distance=matrix,
        sites=_filled(site_count, sites, np.int32),
        start=_filled(vessels, start, np.int32),
        end=_filled(vessels, end, np.int32),
        speed=_filled(vessels, speed),
        depart=_filled(vessels, depart),
        max_duration=_filled(vessels, max_duration),
        max_range=_filled(vessels, max_range),
        capacity=_filled(vessels, capacity),
        max_sites=_filled(vessels, site_limit, np.int32),
        service=_filled(nodes, service),
        catch=_filled(nodes, catch),
        earliest=_filled(nodes, earliest),
        latest=_filled(nodes, latest),
        only_vessel=_filled(nodes, only_vessel, np.int32),
    )


def _filled(count: int, values: ArrayLike, dtype: type = np.float64) -> NDArray[Any]:
    return np.full(count, values, dtype=dtype)
