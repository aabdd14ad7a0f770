"""Why a site is not visited, with the figures and the remedy. Each is a clause after its name."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from difflib import get_close_matches

import numpy as np

from fleetroute.common.messages import quoted
from fleetroute.explain.barriers import why_cut_off, why_too_shallow
from fleetroute.explain.trials import Bundle, Trials
from fleetroute.explain.wording import cause, lacking, remedies, share_of_sites
from fleetroute.job.job import Job
from fleetroute.read.area import Site
from fleetroute.read.area.clock import shown
from fleetroute.read.area.schema import Roster
from fleetroute.solver.limits import Limit
from fleetroute.solver.problem import ALLOWANCES, ANY_TIME, NO_SITE, Problem
from fleetroute.solver.rules import Records
from fleetroute.solver.solution import Solution

_DAY_REMEDIES = {
    "work_hours": "widen work_hours",
    "in_port": "shorten in_port",
    "days_off": "shorten days_off",
    "sites_per_day": "raise sites_per_day",
    "no_work": "shorten no_work",
}
_SHALLOWER = "add a vessel of less draught that can serve it"
_OF_DISTANCE = (Limit.RANGE, Limit.LAST_BEGIN, Limit.WINDOWS, Limit.LATEST, Limit.HOURS)


def unvisited_reasons(job: Job, problem: Problem, solution: Solution) -> dict[int, str]:
    """The reason for each site that is in no tour, by node."""
    visited = set(solution.visited.tolist())
    nodes = [node for node in job.open_sites if node not in visited]
    if not nodes:
        return {}
    reasons = {node: why for node in nodes if (why := _why_closed(job, problem, node))}
    reasons |= why_cut_off(job, [node for node in nodes if not job.why_unusable(node)])

    # Each site by itself first, so that the one at fault among joined sites is the one blamed.
    singly = Trials(problem.without("after"))
    alone = _out_of_reach(job, singly, [(node,) for node in nodes if node not in reasons], reasons)
    bundles = []
    for bundle in _bundles(job, nodes):
        if at_fault := next((node for node in bundle if node in reasons), None):
            name = quoted(job.site(at_fault).name)
            why = f"is joined by `after` to {name}, which {reasons[at_fault]}"
            reasons |= {node: why for node in bundle if node not in reasons}
        else:
            bundles.append(bundle)
    after = np.where(np.isin(problem.after, nodes), problem.after, NO_SITE).astype(np.int32)
    joined = [bundle for bundle in bundles if bundle[1:]]
    alone |= _out_of_reach(job, Trials(problem._replace(after=after)), joined, reasons)

    bundles = [bundle for bundle in bundles if bundle[0] not in reasons]
    on_top = Trials(problem, solution.tours)
    added = on_top.breaches(bundles)
    priorities = np.array([job.site(node).priority for node in visited])
    # More hours or a larger hold would be no remedy for a site that would not pay even then.
    optional = [bundle for bundle in bundles if np.isfinite(problem.value[list(bundle)]).all()]
    freely = Trials(problem.without(*ALLOWANCES), solution.tours).breaches(optional)
    unlimited = dict(zip(optional, freely, strict=True))
    for bundle, own, days in zip(bundles, added, on_top.blamed_days(bundles, added), strict=True):
        if Limit.NONE not in own["limit"]:
            own["limit"][alone[bundle]["limit"] != Limit.NONE] = Limit.ASSIGNED
        site = job.site(bundle[0])
        ahead = 0 if site.name in job.followers else int((priorities > site.priority).sum())
        must_pay = bundle in unlimited
        why = _why_unpaid(job, solution, bundle, own, unlimited[bundle]) if must_pay else None
        if not why:
            why = _left_over(job, bundle[0], own, days, 0 if must_pay else ahead)
            why = f"is worth {site.value:,.2f}, but {why}" if must_pay else why
        reasons |= _told_of_each(job, bundle, why)
    return {node: reasons[node] for node in nodes}


def _why_closed(job: Job, problem: Problem, node: int) -> str | None:
    """What rules the site out, whatever the vessels' limits."""
    site, calendar = job.site(node), problem.calendar[:, node]
    if why := job.why_unusable(node) or _why_no_gear(job, site):
        return why
    for box in job.no_work:
        if site.name in box.sites and box.from_h <= 0 and math.isinf(box.until_h):
            return f"lies in {quoted(box.name)}, where no work is done; give that an `until`"
    for key, closes in (("latest", site.latest), ("windows", site.windows and site.windows[-1][1])):
        if isinstance(closes, datetime) and job.area.clock.hours(closes) < 0:
            closed = shown(closes, job.area.clock.zone)
            return f"closed at {closed}, before the plan starts; change {key} or depart"
    if ((calendar != ANY_TIME) & np.isinf(problem.shifts[calendar, 0, 0])).all():
        return (
            "lies in polar night, with no daylight to work in; "
            "change depart, or give work_hours by the clock"
        )
    return None


def _why_no_gear(job: Job, site: Site) -> str | None:
    vessels = [own for own in job.area.vessels if site.assigned_to in (None, own.name)]
    if not all(vessel.lacks(site) for vessel in vessels):
        return None
    if site.assigned_to:
        gear = lacking(vessels[0], site)
        return f"needs {gear}, which {quoted(site.assigned_to)} lacks; assign it to another vessel"
    unknown = [need for need in site.needs if all(need in own.lacks(site) for own in vessels)]
    if not unknown:
        needs = " and ".join(map(quoted, site.needs))
        return f"needs {needs}, and no one vessel has them all; add to a vessel's `has`"
    known = {gear.casefold(): gear for vessel in vessels for gear in vessel.has or ()}
    near = get_close_matches(unknown[0].casefold(), known, n=1)
    advice = f"if it means {quoted(known[near[0]])}, correct it, or else " if near else ""
    return f"needs {quoted(unknown[0])}, which no vessel has; {advice}add it to a vessel's `has`"


def _why_unpaid(
    job: Job, solution: Solution, bundle: Bundle, added: Records, unlimited: Records
) -> str | None:
    """None if sites that are visited only if they pay would pay, but have no room."""
    has_room = Limit.NONE in added["limit"]
    added = added if has_room else unlimited
    if Limit.NONE not in added["limit"]:
        return None
    costs = added["needed"] - [timetable.cost for timetable in solution.timetables]
    number = int(np.where(added["limit"] == Limit.NONE, costs, np.inf).argmin())
    value, cost = sum(job.site(node).value or 0.0 for node in bundle), costs[number]
    vessel, worth = quoted(job.area.vessels[number].name), "they are" if bundle[1:] else "it is"
    figures = f"{worth} worth {value:,.2f} and would add {cost:,.2f} to the cost of {vessel}"
    if value > cost + 0.005:
        return f"is left over, though {figures}; let the search run longer" if has_room else None
    return f"does not pay, by {max(cost - value, 0.0):,.2f}: {figures}"


def _bundles(job: Job, nodes: Sequence[int]) -> Iterator[Bundle]:
    """Each site is followed by those that come after it, the most urgent first."""
    named = {job.site(node).name: node for node in nodes}
    following: dict[int | None, list[int]] = defaultdict(list)
    for node in sorted(nodes, key=lambda n: (job.site(n).max_gap_h, job.site(n).min_gap_h)):
        following[named.get(job.site(node).after or "")].append(node)
    for first in following[None]:
        bundle, waiting = [], [first]
        while waiting:
            bundle.append(waiting.pop())
            waiting += following[bundle[-1]][::-1]
        yield tuple(bundle)


def _out_of_reach(
    job: Job, trials: Trials, bundles: Sequence[Bundle], reasons: dict[int, str]
) -> dict[Bundle, Records]:
    """Add a reason where no vessel could do a bundle even with no other. Gives all breaches."""
    breaches = trials.breaches(bundles)
    rows = np.flatnonzero((breaches["limit"] != Limit.NONE).all(axis=1))
    hopeless = [bundles[row] for row in rows.tolist()]
    blamed = trials.blamed_days(hopeless, breaches[rows])
    for bundle, own, days in zip(hopeless, breaches[rows], blamed, strict=True):
        reasons |= _told_of_each(job, bundle, _not_even_alone(job, bundle[0], own, days))
    return dict(zip(bundles, breaches, strict=True))


def _told_of_each(job: Job, bundle: Bundle, reason: str) -> dict[int, str]:
    more = f" and {len(bundle) - 2:,} more" if bundle[2:] else ""
    told = {}
    for node in bundle:
        site, leads = job.site(node), []
        if follower := job.followers.get(site.name):
            leads.append(f"comes after {quoted(site.after)}, done by {quoted(follower.vessel)},")
        elif site.assigned_to:
            leads.append(f"is assigned to {quoted(site.assigned_to)}")
        if bundle[1:]:
            other = job.site(bundle[1] if node == bundle[0] else bundle[0])
            leads.append(f"is joined by `after` to {quoted(other.name)}{more}")
        told[node] = " and ".join([*leads, reason])
    return told


def _not_even_alone(job: Job, node: int, alone: Records, days: list[str]) -> str:
    site, limits = job.site(node), alone["limit"]
    if (limits == Limit.ASSIGNED).all():
        remedy = "a vessel all that they need" if site.needs else "them the same assigned_to"
        return f"cannot be served, as one vessel must do them all; give {remedy}"
    if (limits <= Limit.NO_WAY).all():
        if why := why_too_shallow(job, np.flatnonzero(limits == Limit.NO_WAY).tolist(), node):
            return f"{why}; {' or '.join(_other_vessel(job, site)) or _SHALLOWER}"
        return (
            "cannot be served, as its vessel has no way to it by sea; assign it to another vessel"
        )
    causes, advice = _causes_and_remedies(job, alone, days)
    if site.catch > max(vessel.capacity for vessel in job.area.vessels):
        causes[-1] += ", and its catch is more than any hold takes"
        advice = ["raise capacity", "split it into smaller hauls"]
    causes += _draught_cause(job, node)
    facts = []
    if np.isin(limits, _OF_DISTANCE).any():
        able = np.flatnonzero(limits > Limit.NO_WAY).tolist()
        away_nm = min(job.for_vessel(v).distance_nm[job.free_nodes[v], node] for v in able)
        whose = "its" if site.assigned_to or site.name in job.followers else "the nearest"
        facts.append(f"{away_nm:.1f} nm from {whose} start")
    if np.isin(limits, (Limit.TRIP_RANGE, Limit.IN_PORT, Limit.TRIP_HOURS)).any():
        away_nm = job.distance_nm[np.ix_(job.usable_ports, job.points(node))].min(initial=np.inf)
        facts += [f"{away_nm:.1f} nm from the nearest port"] if np.isfinite(away_nm) else []
    if Limit.HOURS in limits and site.earliest:
        facts.append(f"opens at {shown(site.earliest, job.area.clock.zone)}")
    if len(job.area.vessels) > 1:
        advice += _other_vessel(job, site)
    about = f" ({', '.join(facts)})" if facts else ""
    if (limits[limits > Limit.NO_WAY] == Limit.IN_PORT).all():
        hours = job.area.hours_per_site if site.hours is None else site.hours
        if hours >= alone["allowed"][limits == Limit.IN_PORT].max() and not days:
            advice = ["shorten in_port", "split it into smaller sites"]
            about = f" ({hours:g} h of work)"
            return f"takes too long for one day{about}: {'; '.join(causes)}; {' or '.join(advice)}"
        return f"is too far for one day{about}: {'; '.join(causes)}; {' or '.join(advice)}"
    return f"cannot be served even alone{about}: {'; '.join(causes)}; {' or '.join(advice)}"


def _left_over(job: Job, node: int, added: Records, days: list[str], ahead: int) -> str:
    """Some vessels could serve the site, but not on top of what they have."""
    site = job.site(node)
    if Limit.NONE in added["limit"]:
        vessel = quoted(job.area.vessels[int(np.argmax(added["limit"]))].name)
        if job.area.solver.method == "auto":
            return f"is left over, though {vessel} has room for it; let the search run longer"
        rule = "an even share" if job.area.sites_per_vessel is None else "its share"
        return (
            f"is left over by the greedy rule, which gives each vessel at most {rule}, "
            f"nearest first; {vessel} has room for it, so use method: auto"
        )
    causes, advice = _causes_and_remedies(job, added, days)
    if added["limit"].max() == Limit.SITES and not _other_vessel(job, site):
        causes = [f"each vessel that can serve it has its {share_of_sites(job)}"]
    causes += _draught_cause(job, node)
    advice += _other_vessel(job, site) or ["add a vessel"]
    behind = ""
    if ahead:
        behind = f" behind {ahead:,} site{'s' * (ahead > 1)} of higher priority"
        advice.append("raise its priority")
    return f"is left over{behind}: {'; '.join(causes)}; {' or '.join(advice)}"


def _draught_cause(job: Job, node: int) -> list[str]:
    """For a site that any vessel may do."""
    why = why_too_shallow(job, range(len(job.start_nodes)), node)
    return [f"it {why}"] if why and not _other_vessel(job, job.site(node)) else []


def _other_vessel(job: Job, site: Site) -> list[str]:
    """How to free a site that is bound to one vessel."""
    if site.name in job.followers:
        return ["remove its `after`, so that any vessel may do it"]
    return ["assign it to another vessel"] if site.assigned_to else []


def _causes_and_remedies(job: Job, broken: Records, days: list[str]) -> tuple[list[str], list[str]]:
    """For each limit that stops a vessel, the vessel that it stops most narrowly."""
    causes, advice = [], []
    for limit in map(Limit, np.unique(broken["limit"][broken["limit"] > Limit.NO_WAY]).tolist()):
        stopped = np.flatnonzero(broken["limit"] == limit)
        closest = int(stopped[np.argmin((broken["needed"] - broken["allowed"])[stopped])])
        *_, needed, allowed = broken[closest].tolist()
        others = 0 if limit == Limit.SITES else len(stopped) - 1
        more = f" (as would {others} more)" if others else ""
        causes.append(cause(job, closest, limit, needed, allowed) + more)
        advice += remedies(job, closest, limit)
    if days := _day_keys(job, days):
        causes.append(f"it would fit but for the waits that come of {' and '.join(days)}")
    return causes, list(dict.fromkeys([*advice, *(_DAY_REMEDIES[key] for key in days)]))


def _day_keys(job: Job, days: list[str]) -> list[str]:
    """The keys behind these rules. The solver has days off as part of work hours and outings."""
    rosters = [job.area.roster(vessel) for vessel in job.area.vessels]
    unused = {key for key in Roster._fields if not any(getattr(own, key) for own in rosters)}
    days_off = ["days_off"] if set(days) & set(Roster._fields) else []
    return [key for key in (*days, *days_off) if key not in unused]
