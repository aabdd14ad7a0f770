"""Each state that a vessel can be in at the hour, and each edit of the area."""

import json

import pyproj
import pytest
import shapely
from pytest import approx

import fleetroute
from fleetroute import InputError

GEOD = pyproj.Geod(ellps="WGS84")
NORTH, SOUTH = ["N1", "N2", "N3"], ["S1", "S2", "S3"]


def place(record):
    return record["lat"], record["lon"]


def warns(plan, text):
    return any(text in warning for warning in plan["warnings"])


@pytest.mark.parametrize("at_h", [0, 0.5, 2, 4, 7, 9, 11, 13])
def test_unchanged_job_goes_on_as_planned(job, sail, at_h):
    for vessel in job["vessels"]:
        vessel["end"] = "start"
    old = sail(job)
    new = sail(job, old, at_h)
    for name, vessel in old.fleet.items():
        assert new.tours[name] == [s["site"] for s in vessel["stops"] if s["leave_h"] > at_h]
        assert place(new.fleet[name]["end"]) == place(vessel["start"])
    assert new["tmax_h"] == approx(old["tmax_h"], abs=1e-3)
    sailed_nm = sum(used["sailed_nm"] for used in new["used"])
    assert sailed_nm + new["total_distance_nm"] == approx(old["total_distance_nm"], abs=0.01)
    assert new["changed_vessel"] == []


def test_mid_leg_position_is_on_the_geodesic(job, sail):
    anna = sail(job, sail(job), 0.5).fleet["Anna"]
    lon, lat, _ = GEOD.fwd(-0.3, 0.1, GEOD.inv(-0.3, 0.1, -0.1, 0.2)[0], 5 * 1852)
    assert place(anna["start"]) == approx((lat, lon), abs=1e-5)
    assert anna["depart_h"] == 0.5


def test_work_in_hand_is_the_first_stop_and_keeps_its_hours(job, sail, route_faults, island):
    old = sail(job)
    begun = old.fleet["Anna"]["stops"][1]
    new = sail(job, sail(job, old, 6), 7)
    assert new.fleet["Anna"]["stops"][0] == approx({**begun, "sailed_nm": 0}, abs=1e-5)
    assert route_faults(new.routes, land=island) == []
    later = sail(job, new, 8)
    assert next(d for d in later["done"] if d["site"] == "N2") == approx(
        {**begun, "vessel": "Anna"}, abs=1e-3
    )


@pytest.mark.parametrize(("hours", "more_h"), [(3, 1), (0.1, None)])
def test_work_in_hand_follows_edited_hours(job, sail, hours, more_h):
    old = sail(job)
    job["sites"][0]["hours"] = hours
    leave_h = old.fleet["Anna"]["stops"][0]["leave_h"] + more_h if more_h else 2
    assert sail(job, old, 2).fleet["Anna"]["stops"][0]["leave_h"] == approx(leave_h)


def test_lost_vessel_keeps_what_it_did_and_hands_over_the_rest(job, sail, route_faults, island):
    old = sail(job)
    del job["vessels"][0], job["sites"][0]
    new = sail(job, old, 6)
    assert {(d["site"], d["vessel"]) for d in new["done"]} == {("N1", "Anna"), ("S1", "Berit")}
    assert new.tours == {"Berit": ["S2", "S3", "N3", "N2"]}
    last = new.fleet["Berit"]["stops"][-1]
    assert last["leave_h"] - last["arrive_h"] == approx(2)
    assert new["changed_vessel"] == [
        {"site": site, "from": "Anna", "to": "Berit"} for site in ("N3", "N2")
    ]
    assert warns(new, "'Anna' does not finish its work at 'N2'")
    assert route_faults(new.routes, land=island) == []


def test_given_position_ends_the_work_in_hand_but_not_the_way_home(job, sail):
    job["vessels"][0]["end"] = "start"
    old = sail(job)
    first = old.tours["Anna"][0]
    new = sail(job, old, old.fleet["Anna"]["stops"][0]["leave_h"] - 1, Anna=(0.3, 0.0))
    assert place(new.fleet["Anna"]["start"]) == (0.3, 0.0)
    assert warns(new, f"does not finish its work at {first!r}")
    job["vessels"][0]["start"] = [0.3, 0.1]
    later = sail(job, new, 6)
    assert place(later.fleet["Anna"]["end"]) == (0.1, -0.3)
    assert warns(later, "edited start is not used")


def test_added_site_and_vessel(job, sail, route_faults, island):
    old = sail(job)
    job["sites"].append({"name": "Far", "lat": 0.0, "lon": -0.9})
    job["vessels"].append({"name": "Cora", "start": [0.0, -0.8]})
    new = sail(job, old, 4)
    assert new.tours == {"Anna": NORTH[1:], "Berit": SOUTH[1:], "Cora": ["Far"]}
    assert new.fleet["Cora"]["depart_h"] == 4
    assert route_faults(new.routes, land=island) == []


def test_new_closure_across_a_leg_is_rounded(job, sail, route_faults, island):
    old = sail(job)
    job["chart"]["avoid"] = [{"name": "Range", "centre": [0.2, 0.15], "radius_nm": 3}]
    new = sail(job, old, 3.5)
    closed = shapely.Point(0.2, 0.15).buffer(0.0495)
    assert shapely.LineString(old.fleet["Anna"]["track"]).intersects(closed)
    assert not shapely.LineString(new.fleet["Anna"]["track"]).intersects(closed)
    assert route_faults(new.routes, land=island) == []
    with pytest.raises(InputError, match=r"'Anna' is at .* inside .*Range.* --position 'Anna="):
        sail(job, old, 4.8)
    assert sail(job, old, 4.8, Anna=(0.3, 0.2)).tours["Anna"] == NORTH[1:]


def test_waiting_vessel_waits_on_and_a_later_one_keeps_its_departure(job, sail):
    job["sites"] = [{**job["sites"][0], "earliest": 6, "latest": 6}, job["sites"][3]]
    job["vessels"][1]["depart"] = 4
    old = sail(job)
    job["vessels"][1]["start"] = [-0.2, -0.2]
    new = sail(job, old, 3)
    [stop] = new.fleet["Anna"]["stops"]
    assert (stop["arrive_h"], stop["wait_h"], stop["leave_h"]) == (3, 3, 8)
    assert (new.fleet["Berit"]["depart_h"], place(new.fleet["Berit"]["start"])) == (4, (-0.2, -0.2))


@pytest.mark.parametrize("at_h", [0.02, 0.1, 0.15, 0.17, 0.2])
def test_vessel_in_an_approach_goes_on(job, sail, route_faults, island, at_h):
    job["vessels"][0] |= {"start": [0.0, 0.031], "end": "start"}
    job["vessels"], job["sites"] = job["vessels"][:1], job["sites"][:2]
    old = sail(job)
    assert old.fleet["Anna"]["approaches"]
    new = sail(job, old, at_h)
    assert new["tmax_h"] <= old["tmax_h"] + 0.01  # the rest of the approach is shaped afresh
    assert route_faults(new.routes, land=island) == []


@pytest.mark.parametrize("end", [None, "start", "0°7.1234'N 0°20.4321'W"])
def test_hour_after_the_end_keeps_tmax(job, sail, end):
    job["vessels"][0]["end"] = end
    job["vessels"].append({"name": "Idle", "start": [0, -3], "end": "start"})
    old = sail(job)
    new = sail(job, sail(job, old, 50), 60)
    assert sorted(new.done) == NORTH + SOUTH
    assert [v["finish_h"] for v in new["vessels"]] == [v["finish_h"] for v in old["vessels"]]
    assert new["tmax_h"] == new["lower_bound_h"] == new["greedy_tmax_h"] == old["tmax_h"]
    kinds = [f["properties"]["kind"] for f in json.loads(new.routes.read_text())["features"]]
    assert kinds.count("done") == 6
    assert not {"route", "site"} & set(kinds)
    job["sites"].append({"name": "Late", "lat": 0.1, "lon": -0.4})
    assert sail(job, new, 70)["tmax_h"] > 72


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"capacity": 3}, "would carry 4 with a capacity of 3"),
        ({"max_range_nm": 50}, "with a range of 50 nm"),
        ({"max_hours": 12}, "with a limit of 12 h"),
        ({}, "has its 3 sites"),
    ],
)
def test_limits_count_from_the_first_departure(job, sail, limit, reason):
    job["vessels"] = [vessel | limit for vessel in job["vessels"]]
    job["sites_per_vessel"] = None if limit else 3
    plan = sail(job, sail(job, sail(job), 4), 8)
    job["sites"].append({"name": "More", "lat": 0.0, "lon": 0.7, "catch": 1})
    [left] = sail(job, plan, 9)["unvisited"]
    assert left["site"] == "More"
    assert reason in left["reason"]


def test_end_that_is_now_out_of_range_is_refused(job, sail):
    job["vessels"][0] |= {"end": "start", "max_range_nm": 100}
    with pytest.raises(InputError, match="with what it has used, and its max_range_nm is 100"):
        sail(job, sail(job), 4, Anna=(0.1, 1.2))


def test_done_site_that_was_moved_stays_done_with_a_warning(job, sail):
    old = sail(job)
    job["sites"][0]["lat"] = 0.25
    new = sail(job, old, 4)
    assert place(next(done for done in new["done"] if done["site"] == "N1")) == (0.2, -0.1)
    assert warns(new, "moved in the area file: 'N1'")


def test_hours_stay_on_the_old_clock(job, sail):
    job["depart"] = "2027-02-01T04:00"
    old = sail(job)
    job["depart"] = "2027-02-01T08:00"
    job["sites"][2]["earliest"] = "2027-02-02T00:00"
    new = sail(job, old, 4)
    assert (new["depart"], new["tmax_h"]) == ("2027-02-01T04:00:00Z", 22)
    assert warns(new, "hours still count from")


def test_job_across_the_antimeridian(sail):
    job = {
        "sites": [{"name": "East", "lat": -17, "lon": -179.5}],
        "vessels": [{"name": "Anna", "start": [-17, 179.5]}],
        "chart": {"land": "none"},
    }
    old = sail(job)
    new = sail(job, old, 4)
    assert -180 < new.fleet["Anna"]["start"]["lon"] < -179.5
    assert new["tmax_h"] == approx(old["tmax_h"], abs=1e-4)


def test_good_old_tours_survive_a_search_with_no_time(job, sail):
    spots = [(0.3 + (k * 7 % 11) / 30, (k * 5 % 13) / 20) for k in range(30)]
    job["sites"] = [{"name": str(k), "lat": lat, "lon": lon} for k, (lat, lon) in enumerate(spots)]
    job |= {"hours_per_site": 0, "solver": {"iterations": 3000}}
    old = sail(job)
    job["solver"] = {"iterations": 0}
    new = sail(job, old, 1)
    assert new["tmax_h"] <= old["tmax_h"] + 1e-4 < new["greedy_tmax_h"]


@pytest.mark.parametrize("at_h", [0.7, 3.3, 4.1, 5.2])
def test_limits_that_were_met_exactly_still_are(job, sail, at_h):
    job["vessels"], job["sites"] = job["vessels"][:1], job["sites"][:2]
    miles = fleetroute.plan(job).total_distance_nm
    job["vessels"][0] |= {"depart": 1 / 3, "max_range_nm": miles, "max_hours": miles / 10 + 4}
    old = sail(job)
    assert old["unvisited"] == sail(job, old, at_h)["unvisited"] == []


@pytest.mark.parametrize("half_width", [0.09, 0.001])
def test_vessel_on_a_lake_is_not_carried_over_the_land(job, sail, tmp_path, half_width):
    land = shapely.box(0, -0.1, 0.2, 0.1) - shapely.box(0.005, -half_width, 0.19, half_width)
    (tmp_path / "atoll.geojson").write_text(shapely.to_geojson(land))
    job["chart"]["land"] = str(tmp_path / "atoll.geojson")
    job["sites"].append({"name": "Lake", "lat": 0.0, "lon": 0.1, "hours": 0})
    job["vessels"].append({"name": "Cora", "start": [0.0, 0.006], "end": "start"})
    old = sail(job)
    assert old.tours["Cora"] == ["Lake"]
    if half_width < 0.002:  # all of it inside the clearance, so it passes for a pond
        with pytest.raises(InputError, match=r"'Cora' is at .* no way to it"):
            sail(job, old, 4)
    else:
        assert place(sail(job, old, 4).fleet["Cora"]["start"]) == (0.0, 0.006)
