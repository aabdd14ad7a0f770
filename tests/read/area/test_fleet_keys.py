"""Money, day boats, gear, windows, closures, draughts and ports' names in the area file."""

from datetime import UTC, date, datetime, time

import numpy as np
import pandas as pd
import pytest

from fleetroute.errors import InputError
from fleetroute.read.area import Position, Roster, load_area, load_chart_settings

PORTS = "ports: [{name: Svolvær, lat: 68.22, lon: 14.58}, {name: Kai 7, lat: 68.1, lon: 14.2}]\n"
DATED = "depart: 2027-05-03T07:00\ntimezone: UTC\n"
PROFIT = "objective: profit\n"
BOX = "centre: [68.1, 14.2], radius_nm: 5"


@pytest.fixture
def area_file(tmp_path):
    def write(top="", *vessels, site="", table="", options=""):
        """Each vessel and the site are given by their further keys, and a table by its columns."""
        sites = f"[{{name: Bank, lat: 68.1, lon: 14.7, {site}}}]"
        if table:
            titles, *rows = table.split("\n")
            lines = [f"name|lat|lon|{titles}", *(f"S{n}|68|14|{r}" for n, r in enumerate(rows))]
            (tmp_path / "sites.csv").write_text("\n".join(lines), encoding="utf-8")
            sites = f"{{file: sites.csv, {options}}}"
        fleet = "".join(
            f"  - {{name: V{number}, {'' if 'start:' in keys else 'start: [68, 14], '}{keys}}}\n"
            for number, keys in enumerate(vessels or [""], 1)
        )
        (tmp_path / "depth.nc").touch()
        (tmp_path / "a.yaml").write_text(f"{top}\nsites: {sites}\nvessels:\n{fleet}", "utf-8")
        return tmp_path / "a.yaml"

    return write


@pytest.fixture
def load(area_file):
    return lambda *parts, **options: load_area(area_file(*parts, **options))


def test_a_list_with_its_own_value_needs_and_windows_is_read_as_ever(load):
    for area in (
        load("", "cost_per_nm: 3", table="value|needs|windows\nhigh|pots|north"),
        load(site="value: high, needs: pots, windows: north"),
    ):
        site = area.sites[0]
        assert (site.value, site.needs, site.windows, area.warnings) == (None, (), (), ())
        assert site.extra == {"value": "high", "needs": "pots", "windows": "north"}


def test_values_and_costs_are_each_settled_together(load):
    fleet = "cost_if_used: '1.200 kr', cost_per_nm: 1.125", "cost_per_h: '99,50'"
    area = load(PROFIT, *fleet, table="Value (NOK)|note\n5.400|a\n|b\n1 200,50|c")
    assert [site.value for site in area.sites] == [5400, None, 1200.5]
    assert area.sites[0].extra == {"note": "a"}
    first, second = area.vessels
    assert (first.cost_if_used, first.cost_per_nm, second.cost_per_h) == (1200, 1.125, 99.5)


def test_values_that_are_not_money_do_not_stop_a_plan_by_cost(load):
    parts = "objective: cost", "cost_per_h: 5"
    assert load(*parts, table="value\n€7").sites[0].value == 7
    area = load(*parts, table="value\nhigh")
    assert (area.sites[0].value, area.sites[0].extra) == (None, {"value": "high"})
    assert "left out of the figures" in area.warnings[0]


def test_a_mapped_value_counts_only_where_the_objective_asks(load):
    given = {"table": "Value|Revenue\nhigh|12.125\nlow|7.5", "options": "columns: {value: Revenue}"}
    assert load(PROFIT, **given).sites[0].value == 12.125
    area = load(**given)
    assert area.sites[0].value is None
    assert "set `objective: profit`" in area.warnings[0]


def test_a_frame_holds_numbers_lists_and_gaps():
    cells = {"value": [1.125, None], "needs": [np.array(["a", "b"]), None]}
    windows = [np.array([[8, 9], [1.125, 2]]), None]
    frame = pd.DataFrame({"name": ["A", "B"], "lat": 1, "lon": 2, "windows": windows, **cells})
    vessels = [{"name": "V", "start": (1, 2), "has": ["A"], "cost_per_nm": 2.125}]
    sites = load_area({"sites": frame, "vessels": vessels, "objective": "profit"}).sites
    assert [(site.value, site.needs, site.windows) for site in sites] == [
        (1.125, ("a", "b"), ((1.125, 2), (8, 9))),
        (None, (), ()),
    ]


def test_gear_is_compared_without_case_or_outer_spaces(load):
    area = load(
        "", "has: [' POTS ', nets]", "has: pots; Longline", "", table="Needs\npots ;longline"
    )
    site = area.sites[0]
    assert [own.lacks(site) for own in area.vessels] == [("longline",), (), ("pots", "longline")]
    assert site.extra == {"needs": "pots ;longline"}
    assert load("", "has: []", site="needs: [pots, nets]").sites[0].needs == ("pots", "nets")


def test_needs_and_values_are_not_taken_for_names(tmp_path):
    (tmp_path / "sites.csv").write_text("lat,lon,needs\n68,14,pots\n68,15,nets")
    vessels = [{"name": "V", "start": (68, 14), "has": "pots"}]
    site = load_area({"sites": tmp_path / "sites.csv", "vessels": vessels}).sites[0]
    assert (site.name, site.needs) == ("Site 1", ("pots",))


def test_windows_are_sorted_and_merged(load):
    site = load(DATED, site="windows: [[18.5, 21.5], [2027-05-03T13:00, 9], [7, 8], [9, 10]]")
    assert site.sites[0].windows == ((datetime(2027, 5, 3, 13), 10), (18.5, 21.5))


def test_windows_in_a_file_take_any_form_of_time(load):
    table = "When (UTC)\n6/9; 18,5/21,5\n04/05/2027 06:00/04/05/2027 09:00;13/05/2027/13/05/2027"
    first, second = load(DATED, table=table, options="columns: {windows: When (UTC)}").sites
    assert first.windows == ((6, 9), (18.5, 21.5))
    assert second.windows == (
        (datetime(2027, 5, 4, 6, tzinfo=UTC), datetime(2027, 5, 4, 9, tzinfo=UTC)),
        (datetime(2027, 5, 13, tzinfo=UTC), datetime(2027, 5, 13, 23, 59, 59, tzinfo=UTC)),
    )
    assert second.extra == {}


def test_a_vessel_keeps_the_roster_of_the_fleet_unless_it_has_its_own(load):
    top = "in_port: 18:00-06:00\nwork_hours: daylight\ndays_off: [2027-05-17, SUNDAY, sat, Sun.]"
    opted_out = "in_port: none, days_off: [], work_hours: none"
    area = load(DATED + PORTS + top, "in_port: ", opted_out, "days_off: 'Sun-Tue, thurs'")
    night = time(18), time(6)
    assert [area.roster(vessel) for vessel in area.vessels] == [
        Roster("daylight", night, (5, 6, date(2027, 5, 17))),
        Roster(None, None, ()),
        Roster("daylight", night, (0, 1, 3, 6)),
    ]


def test_a_closure_lasts_to_the_end_of_its_last_day(load):
    area = load(f"{DATED}no_work: [{{{BOX}, from: 2027-05-04, until: 2027-05-04}}, depth.nc]")
    box, file = area.no_work
    hours = [area.clock.hours(moment) for moment in (box.since, box.until)]
    assert hours == pytest.approx([17, 41], abs=1e-3)
    assert (file.file.name, file.since, file.until) == ("depth.nc", None, None)


def test_a_vessel_needs_its_draught_and_the_water_under_its_keel(load):
    chart = "chart: {depth: depth.nc, min_depth_m: 2, under_keel_m: 0.2}"
    area = load(chart, "draught_m: 2.1", "draught_m: 1", "")
    assert [area.depth_needed_m(vessel) for vessel in area.vessels] == [2.3, 2, 2]


def test_draughts_stand_in_for_min_depth(area_file):
    path = area_file("chart: {depth: depth.nc}", "draught_m: 6", "draught_m: 2")
    area = load_area(path)
    assert [area.depth_needed_m(vessel) for vessel in area.vessels] == [7, 3]
    assert load_chart_settings(path).min_depth_m == 7
    with pytest.raises(InputError, match=r"without min_depth_m.*draught_m to 'V2'"):
        load_chart_settings(area_file("chart: {depth: depth.nc}", "draught_m: 6", ""))


@pytest.mark.parametrize(
    ("chart", "vessels", "depth_m"),
    [
        ("{depth: depth.nc, min_depth_m: 3}", ["draught_m: 6", ""], 7),
        ("{depth: depth.nc, min_depth_m: 9}", ["draught_m: 6"], 9),
        ("{seamarks: depth.nc}", ["draught_m: 2", "draught_m: 6"], 7),
        ("{seamarks: depth.nc}", ["draught_m: 6", ""], 20),
        ("{land: none}", ["draught_m: 24"], 25),  # for `--seamarks`
        ("{seamarks: depth.nc}", [""], None),
        ("{depth: depth.nc, min_depth_m: 3}", ["speed_kn: fast"], 3),
    ],
)
def test_a_chart_alone_has_the_depth_of_the_deepest_vessel(area_file, chart, vessels, depth_m):
    assert load_chart_settings(area_file(f"chart: {chart}", *vessels)).min_depth_m == depth_m


def test_a_port_may_be_the_start_or_the_end(load, tmp_path):
    vessel = load(PORTS, "start: Svolvær, end: Kai 7").vessels[0]
    assert (vessel.start, vessel.end) == (Position(68.22, 14.58), Position(68.1, 14.2))
    (tmp_path / "ports.csv").write_text("name;lat;lon\nVik;61;6\n60N 5E;1;2\nstart;3;4")
    vessels = load("ports: ports.csv", "start: Vik, end: start", "start: 60N 5E").vessels
    assert [(each.start, each.end) for each in vessels] == [((61, 6), "start"), ((60, 5), None)]


@pytest.mark.parametrize(
    ("top", "vessel", "given", "message"),
    [
        ("objective: proft", "", {}, "line 1, objective: .*Did you mean 'profit'"),
        (PROFIT, "", {"table": "Revenue\n5"}, "objective: profit needs.*columns: {value"),
        ("objective: cost", "cost_per_h: 0", {}, "objective: cost needs.*cost_per_nm"),
        ("", "cost_per_nm: -3", {}, r"vessels\[0\].cost_per_nm: '-3' is negative"),
        ("", "cost_if_used: 1.200", {}, "cost_if_used: '1.200' could be 1200"),
        ("", "cost_per_h: €5, cost_if_used: £9", {}, "cost_if_used: '£9' is in another"),
        (PROFIT, "", {"table": "value\n7\n1,200"}, "line 3: value '1,200' could be 1200"),
        (PROFIT, "", {"table": "value\n-7"}, "line 2: value '-7' is negative"),
        (PROFIT, "", {"table": "value|Value\n7|8"}, "could each be 'value'"),
        (PROFIT, "cost_per_h: €5", {"site": "value: 5 kr"}, "'5 kr' is in another currency"),
        (PROFIT, "cost_per_h: €5", {"table": "Value ($)\n5"}, "title .* another currency"),
        (DATED + "days_off: [Sundy]", "", {}, "days_off: 'Sundy'.*Did you mean 'Sunday'"),
        (DATED + "days_off: [6]", "", {}, "'6' is not a weekday or a date"),
        (DATED + "days_off: 01/02/2027", "", {}, "could be 2 January 2027 or"),
        (DATED, "days_off: [Mon-Fri, weekends]", {}, r"\[0\].days_off: .*no working day"),
        ("days_off: Sun", "", {}, "line 1, days_off: the plan has no `depart`"),
        (PORTS, "in_port: 18:00-06:00", {}, r"\[0\].in_port: the plan has no `depart`"),
        ("", "work_hours: daylight", {}, r"\[0\].work_hours: the plan has no `depart`"),
        (DATED + "in_port: 18:00-06:00", "", {}, "line 3, in_port: in_port needs a port"),
        (DATED + PORTS, "in_port: 18:00-06:00, ports: []", {}, "its `ports` is empty"),
        (DATED + PORTS + "in_port: 18:00-06:00", "work_hours: 23:00-06:00", {}, "wholly within"),
        (DATED + "in_port: 00:00-24:00", "", {}, "leaves no time at sea"),
        (DATED + "in_port: nights", "", {}, "not a span of the day.*18:00-06:00"),
        (PORTS, "start: Svolver", {}, "start: 'Svolver' names no port.*Did you mean 'Svolvær'"),
        ("", "end: Vik", {}, "end: 'Vik' is not a position.*under `ports`"),
        (PORTS, "start: '95, 14'", {}, "latitude 95"),
        ("", "", {"site": "windows: [[9, 6]]"}, r"sites\[0\]: a window ends at 6 h, before"),
        ("", "", {"site": "windows: [[2027-05-03, 6]]"}, "the plan has none to count from"),
        ("", "", {"table": "w\n6-9", "options": "columns: {windows: w}"}, "'6-9' is not a window"),
        ("", "", {"site": f"windows: [{'[1, 2], ' * 101}]"}, "the limit is 100"),
        (f"no_work: {{{BOX}, from: 9, until: 6}}", "", {}, r"no_work\[0\]: until, 6 h, is before"),
        (f"no_work: {{{BOX}, from: 2027-05-04}}", "", {}, r"no_work\[0\].from: .* is a date"),
        (f"no_work: {{{BOX}, frm: 5}}", "", {}, "Did you mean 'from'"),
        ("no_work: {until: 5}", "", {}, "this has no shape"),
        ("chart: {depth: depth.nc}", "", {}, "chart: depth is given without min_depth_m"),
        ("", "draught_m: -1", {}, "draught_m: -1 is out of range"),
        ("", "has: {pots: 2}", {}, "is not a list of names"),
    ],
)
def test_bad_input_is_refused_with_its_place(load, top, vessel, given, message):
    with pytest.raises(InputError, match=message):
        load(top, vessel, **given)


@pytest.mark.parametrize(
    ("top", "vessel", "given", "warning"),
    [
        ("depart: 2027-05-03T07:00", "days_off: Sun", {}, "no `timezone`"),
        (PORTS + "depart: 2027-05-03T07:00", "in_port: 18:00-06:00", {}, "no `timezone`"),
        ("", "draught_m: 4", {}, "draught_m has no effect for 'V1'"),
        ("chart: {under_keel_m: 2}", "", {}, "under_keel_m has no effect"),
        ("", "has: pots", {"table": "gear\npots"}, "No site has `needs`"),
        ("", "has: 'pots, nets'", {"site": "needs: pots"}, "read as one name: 'pots, nets'"),
        ("", "", {"table": "Windows\n6/9; 18/21"}, "`columns: {windows: Windows}`"),
        ("", "", {"site": "windows: [6, 9]"}, "only as a list of pairs"),
        ("", "", {"site": "windows: 6/9"}, "only as a list of pairs"),
    ],
)
def test_what_may_not_be_meant_is_warned_of(load, top, vessel, given, warning):
    (found,) = load(top, vessel, **given).warnings
    assert warning in found
