"""Lines, order, ports and time zones in the area file."""

from datetime import UTC, datetime

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from fleetroute.errors import InputError
from fleetroute.read.area import Port, load_area

PORT = {"name": "Bodø", "lat": 67.29, "lon": 14.38}
OSLO = {"timezone": "Europe/Oslo", "depart": "2027-03-01T06:00"}


def site(name="A", **keys):
    return {"name": name, "lat": 68, "lon": 14, **keys}


def load(sites=None, vessel=None, **keys):
    vessels = [{"name": "V", "start": [68, 14], **(vessel or {})}, {"name": "W", "start": [68, 14]}]
    return load_area({"sites": [site()] if sites is None else sites, "vessels": vessels, **keys})


def calling(**keys):
    return {"ports": [PORT], "vessel": {"depart": 10, "calls": [{"port": "Bodø", **keys}]}}


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sites": [site("Set 7"), site(after="Set7")]}, r"sites\[1\].*Did you mean 'Set 7'"),
        ({"sites": [site(after="A")]}, "circle: 'A' after 'A'"),
        (
            {"sites": [site("C", after="A"), site(after="B"), site("B", after="A")]},
            "circle: 'A' after 'B' after 'A'",
        ),
        ({"sites": [site(), site(), site("B", after="A")]}, "any of 2 sites"),
        (
            {
                "sites": [
                    site(),
                    site("B", after="A", assigned_to="V"),
                    site("C", after="A", assigned_to="W"),
                ]
            },
            r"sites\[2\].*one vessel does both",
        ),
        ({"sites": [site(max_gap_h=3)]}, "without `after`"),
        ({"sites": [site(), site("B", after="A", min_gap_h=5, max_gap_h=4)]}, "5, is above"),
        ({"sites": [site(end_lat=68)]}, "end_lat is given without end_lon"),
        ({"sites": [site(end_lat=98, end_lon=1)]}, "the end's latitude 98"),
        ({"sites": [{"line": [[68, 14], [98, 14]]}]}, "point 2: latitude"),
        ({"sites": [site(line=[[67, 14], [68, 14]])]}, "not the first point"),
        ({"sites": [{"line": [[68, n / 99] for n in range(200)]}] * 60}, "12,001 positions"),
        ({"timezone": "Oslo"}, "timezone.*Did you mean 'Europe/Oslo'"),
        ({"work_hours": "daylight"}, "work_hours: the plan has no `depart`"),
        ({"work_hours": "7-19", **OSLO}, "not a span"),
        ({"work_hours": "07:00-07:00", **OSLO}, "ends as it begins"),
        (OSLO | {"depart": "2027-03-28T02:30"}, "depart: .* does not exist"),
        (OSLO | {"sites": [site(latest="2027-03-28T02:30")]}, r"sites\[0\]: .* does not exist"),
        (OSLO | {"vessel": {"depart": "2027-03-01T05:00"}}, "05:00 CET is before .* 06:00 CET"),
        ({"ports": [PORT, PORT]}, "2 ports are called"),
        ({"ports": [PORT | {"name": n} for n in range(101)]}, "limit is 100"),
        ({"ports": [{"name": "X", "lat": 1}]}, r"ports\[0\].lon: this is missing"),
        ({"ports": ["Bodø"]}, "not a set of keys"),
        ({"ports": [PORT | {"huors": 1}]}, "Did you mean 'hours'"),
        ({"ports": {"file": "a.csv", "shet": 1}}, "Did you mean 'sheet'"),
        ({"ports": [PORT], "vessel": {"ports": "Bodo"}}, "Did you mean 'Bodø'"),
        ({"vessel": {"calls": [{"port": "Bodø"}]}}, r"calls\[0\].port: .* names no port"),
        ({"ports": [PORT], "vessel": {"ports": [], "calls": {"port": "Bodø"}}}, "not among"),
        ({"ports": [PORT], "vessel": {"calls": [{"port": "Bodø"}] * 51}}, "limit is 50"),
        (calling(earliest=30, latest=20), "is before earliest"),
        (calling(latest=5), "before 'V' departs"),
        (calling(latest="2027-03-01T06:00"), r"calls\[0\].latest: .* none to count from"),
    ],
)
def test_bad_input_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)


def test_dates_with_no_offset_are_local_across_a_change_of_the_clock():
    area = load(
        [site(latest="2027-03-28T12:00+02:00")], timezone="europe/oslo", depart="2027-03-27T12:00"
    )
    assert area.clock.start == datetime(2027, 3, 27, 11, tzinfo=UTC)
    assert area.clock.hours(datetime(2027, 3, 28, 12)) == 23
    assert area.warnings == ()


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        (OSLO | {"sites": [site(latest="2027-10-31T02:30")]}, "the first: 2027-10-31 02:30 CEST"),
        (OSLO | {"sites": [site(latest="2027-04-01T02:30Z")]}, "local time in Europe/Oslo"),
        ({"depart": "2027-03-01T06:00-08:00", "work_hours": "07:00-19:00"}, "no `timezone`"),
        ({"sites": [site(end_lat=68, end_lon=14)]}, "read as points"),
    ],
)
def test_doubtful_readings_get_a_warning(keys, warning):
    (given,) = load(**keys).warnings
    assert warning in given


def test_inline_values_of_another_kind_ride_along():
    own = {"priority": "high", "line": "7", "one_way": "north", "min_gap_h": "a day"}
    area = load([site(**own)])
    assert area.sites[0] == load().sites[0].model_copy(update={"extra": own})
    assert [sum(key in warning for warning in area.warnings) for key in own] == [1] * 4


def test_frames_hold_lines_order_and_priority():
    rows = [site(7, priority=-1.5), site(8, end_lat=68.1, end_lon="14°30'E", after=7, one_way=True)]
    point, line = load(pd.DataFrame(rows)).sites
    assert (point.line, point.priority, point.extra) == ((), -1.5, {})
    assert (line.line, line.after, line.one_way) == (((68, 14), (68.1, 14.5)), "7", True)
    shapes = [shapely.Point(14, 68), shapely.LineString([(14, 68), (15, 69), (16, 68)])]
    frame = gpd.GeoDataFrame({"name": ["A", "B"]}, geometry=shapes, crs=4326).to_crs(32633)
    point, line = load(frame).sites
    assert (point.line, point.lat) == ((), pytest.approx(68))
    assert sum(line.line, ()) == pytest.approx((68, 14, 69, 15, 68, 16))


def test_ports_come_from_a_site_file_under_their_own_names(tmp_path):
    (path := tmp_path / "ports.csv").write_text(
        "Navn;Lat;Lon;hours\nBodø;67,29;14,38;12\n", "utf-8"
    )
    assert load(ports=path).ports == (Port(**PORT, hours=12),)
    path.write_text("name,lat,lon\nA,1,2\nA,3,4\n")
    with pytest.raises(InputError, match="line 3: an earlier port is called 'A'"):
        load(ports={"file": path})
