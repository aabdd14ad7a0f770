import csv
import json
import sys

import pytest

from fleetroute.cli import main
from tests.forecasts import START, write_forecast

KEYS = {
    "current": ("current_east_ms", "current_north_ms"),
    "wind": ("wind_east_ms", "wind_north_ms"),
    "wave_height": ("wave_height_m",),
}


@pytest.fixture
def forecast(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["fleetroute", "forecast", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def sea(tmp_path):
    return write_forecast(
        tmp_path / "sea.nc", lons=[4, 6], lats=[59, 61], start=START, hours=[0, 6], wave_height_m=2
    )


def test_every_probe_is_met(forecast, shared):
    folder = shared / "cases/forecasts"
    rows = list(csv.DictReader((folder / "probes.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        _, out = forecast(
            folder / row["file"], "--at", "{lat},{lon}".format(**row), "--time", row["time"]
        )
        expected = [float(row[key]) for key in ("east_or_height", "north") if row[key]]
        assert [json.loads(out)[key] for key in KEYS[row["quantity"]]] == pytest.approx(
            expected, abs=1e-3
        ), row


def test_real_files_are_listed_whole_and_refused_cut(forecast, shared, tmp_path):
    paths = [p for p in (shared / "cases/forecasts").glob("*.*") if p.suffix not in (".md", ".csv")]
    assert paths
    for path in paths:
        assert forecast(path)[0] == 0
        (tmp_path / "cut").write_bytes(path.read_bytes()[:-100])
        status, out = forecast(tmp_path / "cut")
        assert (status, "cut short" in out) == (2, True), path


def test_the_list(forecast, sea):
    status, out = forecast(sea)
    assert status == 0
    assert "wave height: wave_height_m (m); 59.00 N to 61.00 N, 4.00 E to 6.00 E" in out
    assert "2 times, 2027-05-21T00:00Z to 2027-05-21T06:00Z" in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at 60,5", "go together"),
        ("--at 60,5 --time 2027-05-22T00:00", "It holds:"),
        ("--at 95,5 --time 2027-05-21T00:00", "--at and --time:"),
        ("--variable waves=hs", "is not KEY=NAME"),
        ("--variable wave_height=hs", "has no variable 'hs'"),
    ],
)
def test_bad_input(forecast, sea, options, message):
    status, out = forecast(sea, *options.split())
    assert status == 2
    assert message in out


@pytest.mark.parametrize("text", ["", "<html>No GRIB today</html>"])
def test_another_kind_of_file(forecast, sea, text):
    sea.write_text(text)
    assert forecast(sea)[0] == 2
