import pytest

from fleetroute.errors import InputError
from fleetroute.read.area import load_area


def area(vessel, **keys):
    vessels = [{"name": "Havbris", "start": [60, 4]} | vessel]
    return load_area({"sites": [{"name": "A", "lat": 60, "lon": 3}], "vessels": vessels} | keys)


def test_a_forecast_needs_a_date():
    with pytest.raises(InputError, match="forecast: the plan has no `depart`"):
        area({}, forecast=__file__)
    entries = [__file__, {"file": __file__, "wave_height": "hs"}]
    found = area({}, forecast=entries, depart="2027-05-21T06:00").forecast
    assert [entry.wave_height for entry in found] == [None, "hs"]


def test_speeds_are_sorted_and_a_limit_with_no_forecast_is_a_warning():
    found = area({"speed_in_waves": {3: 7, "1": "10"}, "max_wind_kn": 30})
    assert found.vessels[0].speed_in_waves == ((1, 10), (3, 7))
    assert "max_wind_kn has no effect for 'Havbris'" in found.warnings[0]
    assert not area({"speed_in_waves": "Constant"}).warnings


@pytest.mark.parametrize("table", ["slow", {}, [1, 2], {1: 0}, {-1: 5}, {1: 5, "1.0": 6}])
def test_a_bad_table_of_speeds_is_refused(table):
    with pytest.raises(InputError, match="speed_in_waves"):
        area({"speed_in_waves": table})
