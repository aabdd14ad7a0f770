"""Random jobs through chains of random edits, audited from the files alone."""

import math
import random
from collections import Counter

import numpy as np
import pyproj
import pytest
from pytest import approx

GEOD = pyproj.Geod(ellps="WGS84")
ROUNDING = 2e-3


def afloat(chance):
    bearing, radius = chance.uniform(0, 2 * math.pi), chance.uniform(0.16, 0.35)
    return [radius * math.sin(bearing), 0.1 + radius * math.cos(bearing)]


def some_of(chance, **keys):
    return {key: value for key, value in keys.items() if chance.random() < 0.3}


def new_site(chance, name):
    lat, lon = afloat(chance)
    window = some_of(chance, earliest=chance.uniform(0, 6), latest=chance.uniform(6, 16))
    work = {"hours": chance.choice([0, 1, 2]), "catch": chance.randint(0, 3)}
    return {"name": name, "lat": lat, "lon": lon, **work, **window}


def new_vessel(chance, name):
    # A vessel that must get home has no limit on the way, as an edit could strand it.
    limits = some_of(chance, max_hours=chance.uniform(4, 12), max_range_nm=chance.uniform(25, 60))
    return {
        "name": name,
        "start": afloat(chance),
        "speed_kn": chance.uniform(7, 12),
        **some_of(chance, capacity=6, depart=chance.uniform(0, 4)),
        **(limits or {"end": chance.choice(["start", afloat(chance)])}),
    }


def edit(chance, job, ashore, step):
    """Change the job, and give the positions of the vessels that are off their plan."""
    if chance.random() < 0.6:
        job["sites"] += [new_site(chance, f"added {step}.{k}") for k in range(2)]
    if chance.random() < 0.4:
        job["sites"].pop(chance.randrange(len(job["sites"])))
    if chance.random() < 0.4:
        job["vessels"].append(ashore.pop() if ashore else new_vessel(chance, f"W{step}"))
    if chance.random() < 0.4 and len(job["vessels"]) > 1:
        ashore.append(job["vessels"].pop(0))
    return {v["name"]: afloat(chance) for v in job["vessels"] if chance.random() < 0.2}


def track_nm(track):
    return GEOD.line_length(*np.transpose(track)[::-1]) / 1852 if track else 0.0


class Logbook:
    """What the fleet has really done, kept without the plans' own accounts of the past."""

    def __init__(self):
        self.done, self.departed_h, self.sailed_nm = {}, {}, Counter()

    def sail(self, plan, at_h):
        for name, vessel in plan.fleet.items():
            over = [stop for stop in vessel["stops"] if stop["leave_h"] <= at_h]
            if not vessel["track"] or (vessel["depart_h"] >= at_h and not over):
                continue
            self.departed_h.setdefault(name, vessel["depart_h"])
            still_h = sum(
                min(s["leave_h"], at_h) - min(s["arrive_h"], at_h) for s in vessel["stops"]
            )
            moving_h = min(at_h, vessel["finish_h"]) - vessel["depart_h"] - still_h
            self.sailed_nm[name] += moving_h * vessel["speed_kn"]
            for stop in over:
                assert stop["site"] not in self.done
                self.done[stop["site"]] = name, stop["catch"]

    def audit(self, job, plan, at_h):
        assert sorted((d["site"], d["vessel"]) for d in plan["done"]) == sorted(
            (site, name) for site, (name, _) in self.done.items()
        )
        sites = {site["name"]: site for site in job["sites"]}
        listed = [site for tour in plan.tours.values() for site in tour]
        listed += [site["site"] for site in plan["unvisited"]]
        assert sorted(listed) == sorted(sites.keys() - self.done.keys())
        for given in job["vessels"]:
            vessel = plan.fleet[given["name"]]
            self.audit_limits(given, vessel, job["sites_per_vessel"] or math.inf)
            audit_timetable(given, vessel, sites, at_h)
        assert plan["lower_bound_h"] <= plan["tmax_h"]
        assert plan["tmax_h"] >= max(vessel["finish_h"] for vessel in plan["vessels"])

    def audit_limits(self, given, vessel, most_sites):
        name = given["name"]
        catches = [catch for by, catch in self.done.values() if by == name]
        catches += [stop["catch"] for stop in vessel["stops"]]
        assert len(catches) <= most_sites
        assert sum(catches) <= given.get("capacity", math.inf)
        miles = self.sailed_nm[name] + track_nm(vessel["track"])
        assert miles <= given.get("max_range_nm", math.inf) + ROUNDING
        hours = vessel["finish_h"] - self.departed_h.get(name, vessel["depart_h"])
        assert hours <= given.get("max_hours", math.inf) + ROUNDING
        if end := given.get("end"):
            last = (vessel["track"] or [[vessel["start"]["lat"], vessel["start"]["lon"]]])[-1]
            assert last == approx(given["start"] if end == "start" else end, abs=1e-6)


def audit_timetable(given, vessel, sites, at_h):
    hour, miles = vessel["depart_h"], 0.0
    assert hour >= given.get("depart", 0) - ROUNDING
    for stop in vessel["stops"]:
        site = sites[stop["site"]]
        hour += (stop["sailed_nm"] - miles) / given["speed_kn"]
        assert stop["arrive_h"] == approx(hour, abs=ROUNDING)
        assert hour <= site.get("latest", math.inf) + ROUNDING
        assert hour >= at_h - ROUNDING or stop["sailed_nm"] == 0
        hour, miles = max(hour, site.get("earliest", 0)) + site["hours"], stop["sailed_nm"]
        assert stop["leave_h"] == approx(hour, abs=ROUNDING)
        assert hour >= at_h - ROUNDING
    if vessel["track"]:
        hour += (track_nm(vessel["track"]) - miles) / given["speed_kn"]
        assert vessel["finish_h"] == approx(hour, abs=ROUNDING)


@pytest.mark.parametrize("seed", range(12))
def test_no_site_is_lost_or_done_twice_and_every_limit_holds(seed, sail, island, route_faults):
    chance = random.Random(seed)
    job = {
        "sites": [new_site(chance, f"site {k}") for k in range(chance.choice([6, 24]))],
        "vessels": [new_vessel(chance, f"V{k}") for k in range(3)],
        "sites_per_vessel": chance.choice([None, 3, 7]),
        "chart": {"land": str(island)},
        "solver": {"iterations": 200, "method": chance.choice(["auto", "auto", "greedy"])},
    }
    plan, logbook, ashore, at_h = sail(job), Logbook(), [], 0.0
    for step in range(4):
        at_h += chance.uniform(0, 4)
        is_edited = chance.random() < 0.6
        positions = edit(chance, job, ashore, step) if is_edited else {}
        logbook.sail(plan, at_h)
        old, plan = plan, sail(job, plan, at_h, **positions)
        logbook.audit(job, plan, at_h)
        if not is_edited:
            rank = len(plan["unvisited"]), plan["tmax_h"]
            assert rank <= (len(old["unvisited"]), old["tmax_h"] + 1e-4)
        if step == seed % 4 and any(vessel["track"] for vessel in plan["vessels"]):
            assert route_faults(plan.routes, land=island) == []
