"""Whether a vessel could add sites to its tour, and if not, which limit is in the way.

A bundle is a site, or the sites that `after` joins, in order. It is put in a gap of the tour, which
is a place before an activity or after the last, and the longer tour is timed.
"""

import numpy as np

from fleetroute.common.arrays import Floats, Ints
from fleetroute.common.compiled import announce_compiling, lean_kernel
from fleetroute.job.broken_limits import BREACH, MOST_PER_ENTRY, Limit, note_breaches
from fleetroute.job.limit_wording import EASED_BY_CALLS
from fleetroute.solver.problem import NO_END, NO_SITE
from fleetroute.solver.rules import PORT, Records, Rules
from fleetroute.solver.timing import ENTRY, SLACK, timetable, walk

MOST_STEPS = 2e7  # activities that are timed for a fleet, past which only likely gaps are tried
FEWEST_TRIALS = 2
BUNDLES_AT_ONCE = 250  # to bound the memory


def blocking_limits(rules: Rules, vessel: int, tour: Ints, bundles: Ints) -> Records:
    """For each row of `bundles`, a BREACH: the first limit that it breaks where it fits best.

    That is where the first broken limit comes last in `Limit`, and then is missed by least.
    """
    log = timetable(rules, vessel, tour).log
    found = _blocked_anywhere(rules, vessel, log, bundles)
    rows = np.flatnonzero(found["limit"] == Limit.NONE)
    steps = max(len(rows), 1) * len(log) * len(rules.vessels)
    trial_count = max(int(MOST_STEPS / steps), FEWEST_TRIALS)
    for first in range(0, len(rows), BUNDLES_AT_ONCE):
        some = rows[first : first + BUNDLES_AT_ONCE]
        gaps, directed = _likeliest(rules, vessel, log, bundles[some], trial_count)
        tried = _with_calls(rules, vessel, tour, gaps.ravel(), directed.reshape(gaps.size, -1))
        found[some] = best_of(tried.reshape(len(some), -1))
    return found


def best_of(breaches: Records) -> Records:
    """The mildest of each row."""
    order = np.lexsort((breaches["needed"] - breaches["allowed"], -breaches["limit"]))
    return breaches[np.arange(len(breaches)), order[:, 0]]


def nearest_ports(rules: Rules, vessel: int, sites: Ints, *, is_before: bool) -> Ints:
    """Of those where the vessel may call, or NO_SITE if there are none."""
    ports = np.flatnonzero((rules.nodes["kind"] == PORT) & rules.serves[vessel])
    if not len(ports):
        return np.full(len(sites), NO_SITE, np.int32)
    legs = rules.distance.T if is_before else rules.distance
    nearest: Ints = ports[legs[np.ix_(sites, ports)].argmin(axis=1)].astype(np.int32)
    return nearest


def _blocked_anywhere(rules: Rules, vessel: int, log: Records, bundles: Ints) -> Records:
    """The limits that do not depend on the gap, and so need no timing."""
    own, catch = rules.vessels[vessel], rules.nodes["catch"][bundles]
    can_unload = ((rules.nodes["kind"] >= PORT) & rules.serves[vessel]).any()
    demands = {
        Limit.ASSIGNED: (~rules.serves[vessel, bundles].all(axis=1), 0),
        Limit.NO_WAY: (np.isinf(rules.distance[own["start"], bundles]).any(axis=1), 0),
        Limit.SITES: (log["site_count"][-1] + bundles.shape[1], own["max_sites"]),
        Limit.CAPACITY: (
            catch.max(axis=1) if can_unload else log["load"][-2] + catch.sum(axis=1),
            own["capacity"],
        ),
    }
    found = np.zeros(len(bundles), BREACH)
    found["limit"] = Limit.NONE
    for limit, (needed, allowed) in demands.items():
        is_stopped = (found["limit"] == Limit.NONE) & (needed > allowed + SLACK)
        for field, value in {"limit": int(limit), "needed": needed, "allowed": allowed}.items():
            found[field] = np.where(is_stopped, value, found[field])
    return found


def _likeliest(
    rules: Rules, vessel: int, log: Records, bundles: Ints, count: int
) -> tuple[Ints, Ints]:
    """By bundle and trial: the gap, and the nodes by which its sites are entered."""
    twins = rules.nodes["twin"][bundles]
    firsts = [bundles[:, 0], twins[:, 0]] if (twins != bundles).any() else [bundles[:, 0]]
    ways = np.stack([_directed(rules, first, bundles) for first in firsts], axis=1)
    costs = np.hstack([_rough_costs(rules, vessel, log, way) for way in ways.swapaxes(0, 1)])
    chosen = np.argpartition(costs, min(count, costs.shape[1]) - 1, axis=1)[:, :count]
    way, gaps = np.divmod(chosen, len(log) - 1)
    return gaps.astype(np.int32), ways[np.arange(len(bundles))[:, None], way]


def _directed(rules: Rules, first: Ints, bundles: Ints) -> Ints:
    """Each line after the first is entered at its nearer end."""
    nodes = [first]
    for site in bundles.T[1:]:
        twin = rules.nodes["twin"][site]
        is_nearer = rules.distance[nodes[-1], twin] < rules.distance[nodes[-1], site]
        nodes.append(np.where(is_nearer, twin, site))
    return np.column_stack(nodes)


def _rough_costs(rules: Rules, vessel: int, log: Records, bundles: Ints) -> Floats:
    """By bundle and gap: the hours of the detour, and by how many it is outside its window."""
    before, following, first = log["node"][:-1], log["node"][1:], bundles[:, 0]
    speed, window = rules.vessels[vessel]["speed"], rules.nodes[first][:, None]
    inward = rules.distance[np.ix_(before, first)].T
    onward = np.where(following == NO_END, 0.0, rules.distance[np.ix_(bundles[:, -1], following)])
    direct = np.where(following == NO_END, 0.0, rules.distance[before, following])
    arrived = log["left"][:-1] + inward / speed
    closes = np.minimum(window["latest"], window["last_begin"])
    outside = np.maximum(window["earliest"] - arrived, arrived - closes).clip(min=0.0)
    costs: Floats = (inward + onward - direct) / speed + outside
    return costs


def _with_calls(rules: Rules, vessel: int, tour: Ints, gaps: Ints, bundles: Ints) -> Records:
    """By trial, the breach as it is and, where they may help, with calls round its sites."""
    plain = _timed(rules, vessel, tour, gaps, bundles)
    rows = np.flatnonzero(np.isin(plain["limit"], EASED_BY_CALLS))
    sites = bundles[rows]
    before = nearest_ports(rules, vessel, sites[:, 0], is_before=True)
    if not len(rows) or before[0] == NO_SITE:
        return plain
    after = nearest_ports(rules, vessel, sites.ravel(), is_before=False).reshape(sites.shape)
    choices = [[before, sites], [sites, after[:, -1]], [before, sites, after[:, -1]]]
    if sites.shape[1] > 1:
        choices.append([before, np.dstack([sites, after]).reshape(len(rows), -1)])
    tried = [_timed(rules, vessel, tour, gaps[rows], np.column_stack(each)) for each in choices]
    plain[rows] = best_of(np.column_stack([plain[rows], *tried]))
    return plain


def _timed(rules: Rules, vessel: int, tour: Ints, gaps: Ints, bundles: Ints) -> Records:
    log = np.zeros(len(tour) + bundles.shape[1] + 2, ENTRY)
    position, zeros = np.zeros(len(rules.nodes), np.int32), np.zeros(len(rules.nodes))
    scratch = log, position, zeros, np.zeros(MOST_PER_ENTRY * len(log), BREACH)
    given = (np.ascontiguousarray(each, np.int32) for each in (tour, gaps, bundles))
    first = np.zeros(len(gaps), BREACH)
    with announce_compiling(_first_breaches, "the reasons for unvisited sites"):
        _first_breaches(rules, vessel, tuple(given), scratch, first)
    return first


@lean_kernel
def _first_breaches(
    rules: Rules,
    vessel: int,
    given: tuple[Ints, ...],
    scratch: tuple[Records, Ints, Floats, Records],
    first: Records,
) -> None:
    """For each bundle in its gap, the first limit that is broken, where it is broken by most."""
    (tour, gaps, bundles), (log, position, zeros, found) = given, scratch
    size, count = bundles.shape[1], len(log) - 2
    for trial in range(len(gaps)):
        gap, worst = gaps[trial], first[trial]
        for place in range(len(tour)):
            log[1 + place + size * (place >= gap)].node = tour[place]
        for place in range(size):
            log[1 + gap + place].node = bundles[trial, place]
        walk(rules, vessel, log, count, position, zeros, 0, count + 1, False)
        worst.limit = Limit.NONE.value
        for number in range(note_breaches(rules, vessel, log, count, position, found)):
            now = found[number]
            is_window = Limit.GAP.value <= now.limit <= Limit.LATEST.value
            if is_window and not gap < now.entry <= gap + size:
                now.limit = Limit.OTHER_WINDOWS.value
                now.needed, now.allowed = now.needed - now.allowed, 0.0
            rank = now.limit, now.allowed - now.needed
            if rank < (worst.limit, worst.allowed - worst.needed):
                first[trial] = now
