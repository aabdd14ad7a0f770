"""Checks on `after`, which joins one site to another."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from fleetroute.common.messages import first_few, nearest, quoted
from fleetroute.read.sites.site import Site

_MOST_SUGGESTIONS = 11  # more than an error lists; each is a search of all the names


def order_problems(sites: Sequence[Site]) -> list[tuple[int, str]]:
    """What is wrong, each with the index of its site. Names are as the user gave them."""
    if problems := [*_gap_problems(sites), *_name_problems(sites)]:
        return problems
    index_of = {site.name: index for index, site in enumerate(sites)}
    before = {index: index_of[site.after] for index, site in enumerate(sites) if site.after}
    first: dict[int, int] = {}  # the site with which each one's chain begins
    for index in before:
        chain: dict[int, None] = {}
        while index in before and index not in first and index not in chain:
            chain[index] = None
            index = before[index]
        if index in chain:
            circle = [*chain][[*chain].index(index) :]
            names = first_few([quoted(sites[i].name) for i in (*circle, index)], " after ")
            problems.append((index, f"`after` goes in a circle: {names}. Take one of them out."))
        first |= dict.fromkeys(chain, first.get(index, index))
    return problems or list(_vessel_problems(sites, first))


def _gap_problems(sites: Sequence[Site]) -> Iterator[tuple[int, str]]:
    for index, site in enumerate(sites):
        if not site.after and (site.min_gap_h or math.isfinite(site.max_gap_h)):
            key = "min_gap_h" if site.min_gap_h else "max_gap_h"
            problem = (
                f"{key} is given without `after`. Name the site that the gap counts from "
                "(in a file, map that column too), or leave the gap out."
            )
            yield index, problem
        elif site.min_gap_h > site.max_gap_h:
            gaps = f"min_gap_h, {site.min_gap_h:g}, is above max_gap_h, {site.max_gap_h:g}"
            yield index, f"{gaps}. Swap them, or correct one."


def _name_problems(sites: Sequence[Site]) -> Iterator[tuple[int, str]]:
    counts = Counter(site.name for site in sites)
    wrong = {
        i: site.after for i, site in enumerate(sites) if site.after and counts[site.after] != 1
    }
    suggested = set(islice(wrong, _MOST_SUGGESTIONS))
    for index, name in wrong.items():
        if counts[name]:
            problem = f"could be any of {counts[name]} sites. Give each its own name."
        else:
            problem = "names no site."
            if index in suggested and (others := counts.keys() - {"", sites[index].name}):
                problem += f" Did you mean {quoted(nearest(name, others))}?"
            problem += " Give the exact name of the site that comes first."
        yield index, f"after {quoted(name)} {problem}"


def _vessel_problems(sites: Sequence[Site], first: dict[int, int]) -> Iterator[tuple[int, str]]:
    assigned: dict[int, Site] = {}
    for index, site in enumerate(sites):
        if site.assigned_to:
            other = assigned.setdefault(first.get(index, index), site)
            if other.assigned_to != site.assigned_to:
                problem = (
                    f"{quoted(site.name)} is assigned to {quoted(site.assigned_to)} and "
                    f"{quoted(other.name)} to {quoted(other.assigned_to)}, but `after` joins them, "
                    "so one vessel does both. Assign them to the same one."
                )
                yield index, problem
