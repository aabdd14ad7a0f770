import gzip
import json
import socket
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
import shapely

import fleetroute
from fleetroute.cli import main
from fleetroute.download import answers, server
from fleetroute.read.area import load_area
from tests.overpass import DATED, Reply, answer, node, serving, way

AREA = """\
sites: [{name: Bank, lat: 40.06, lon: -30}]
vessels: [{name: Terna, start: [40, -30]}]
chart:
  land: none
"""
OUT = Path("area.seamarks.json")
ROCK = node(1, 40.03, -30, {"seamark:type": "rock", "name": "Skjær"})
REEF = way(1, [(40.1, -30.1), (40.1, -29.9), (40.11, -30), (40.1, -30.1)], {"natural": "reef"})
OTHERS = [node(2, 40, -30.1, {"natural": "tree"}), node(3, 50, -30, {"seamark:type": "rock"})]
TIMED_OUT = Reply(200, answer([OTHERS[1]], remark="runtime error: Query timed out at line 3"))
NOON = "Thu, 04 Mar 2027 12:00:00 GMT"


@pytest.fixture
def overpass(monkeypatch):
    with serving(monkeypatch, [ROCK, REEF, *OTHERS]) as mock:
        yield mock


@pytest.fixture
def waits_s(monkeypatch):
    waits = []
    clock = SimpleNamespace(sleep=waits.append, monotonic=server.time.monotonic)
    monkeypatch.setattr(server, "time", clock)
    return waits


@pytest.fixture
def download(overpass, waits_s, tmp_path, monkeypatch, capsys):
    """Gives the status and what was printed. A later --server takes the place of the first."""
    monkeypatch.chdir(tmp_path)

    def run(*options, area=AREA, path="area.yaml"):
        Path(path).write_text(area, encoding="utf-8")
        words = ["fleetroute", "download", path, "--server", overpass.address, *options]
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run


@pytest.fixture
def refusal(download):
    """The message of a download that fails, and leaves the folder as it was."""

    def run(*options, status=2, **keys):
        OUT.write_text("old")
        before = {*Path().rglob("*"), Path("area.yaml")}
        result = download(*options, **keys)
        assert (result.status, result.out) == (status, "")
        assert (set(Path().rglob("*")), OUT.read_text()) == (before, "old")
        return result.err

    return run


def written():
    return json.loads(OUT.read_bytes())


def test_the_file_holds_what_counts_and_says_what_it_covers(download, overpass):
    result = download()
    assert result.status == 0
    assert written()["elements"] == [ROCK, REEF]
    assert written()["osm3s"]["timestamp_osm_base"] == DATED
    assert "ODbL" in written()["osm3s"]["copyright"]
    keys = "minlon", "minlat", "maxlon", "maxlat"
    assert [shapely.box(*map(box.get, keys)) for box in written()["bounds"]] == overpass.boxes
    assert overpass.agents[0].startswith(f"fleetroute/{fleetroute.__version__} ")
    assert all(text in result.out for text in ("1  rock", "1  reef", "2027-03-04"))


def test_with_the_printed_line_a_plan_goes_round_the_rock(download):
    line = download().out.splitlines()[-1]
    assert line == "  seamarks: area.seamarks.json"
    Path("area.yaml").write_text(AREA + line)
    plan = fleetroute.plan("area.yaml")
    Path("area.yaml").write_text(AREA)
    assert plan.tmax_h > fleetroute.plan("area.yaml").tmax_h * 1.001
    assert not plan.warnings


@pytest.mark.parametrize("out", ["sea/ø #1: 'a'.json", "jobs/~x.json", "jobs/null"])
def test_the_line_is_yaml_and_starts_from_the_area_file(download, out):
    Path("jobs").mkdir()
    line = download("--out", out, path="jobs/a.yaml").out.splitlines()[-1]
    Path("jobs/a.yaml").write_text(AREA + line, encoding="utf-8")
    assert load_area("jobs/a.yaml").chart.seamarks[0].samefile(out)


def test_the_line_keeps_the_other_seamark_files(download):
    Path("own.osm").touch()
    out = download(area=AREA + "  seamarks: [own.osm, gone.json]").out
    assert out.endswith("  seamarks: [own.osm, area.seamarks.json]\n")


def test_the_seamarks_and_the_forecast_need_not_exist(download):
    area = AREA + "  seamarks: area.seamarks.json\n  min_depth_m: 4\nforecast: tomorrow.grib\n"
    assert "has the line already" in download(area=area).out
    assert download(area=area).status == 0  # over the first


def test_boxes_are_split_at_the_antimeridian_and_their_answers_joined(download, overpass):
    lane = way(7, [(0, 179.9), (0, 180)], {"seamark:type": "separation_lane"})
    overpass.elements = [lane, node(8, 0.1, 179.9, ROCK["tags"])]
    overpass.script = [Reply(200, answer([lane], dated="2026-01-02T00:00:00Z"))]
    download(area=AREA.replace("40.06, lon: -30", "0, lon: -179.9").replace("40, -30", "0, 179.9"))
    assert [round(box.centroid.x) for box in overpass.boxes] == [-180, 180]
    assert [element["id"] for element in written()["elements"]] == [8, 7]
    assert written()["osm3s"]["timestamp_osm_base"] == "2026-01-02T00:00:00Z"


def test_an_empty_answer_is_written_with_a_warning(download, overpass):
    overpass.script = [Reply(200, answer(dated="117"))]
    assert "Warning: The server has no seamarks" in download().err
    assert written()["elements"] == []


def test_a_packed_answer_is_read(download, overpass):
    overpass.script = [Reply(200, gzip.compress(answer([ROCK])), {"Content-Encoding": "gzip"})]
    download()
    assert written()["elements"] == [ROCK]


def test_a_busy_server_is_waited_for(download, overpass, waits_s):
    overpass.script = [
        Reply(429),
        Reply(504, headers={"Retry-After": "soon"}),
        Reply(429, headers={"Retry-After": "17"}),
        Reply(429, headers={"Retry-After": "Thu, 04 Mar 2027 12:01:10 GMT", "Date": NOON}),
        Reply(504, headers={"Retry-After": "Thu, 01 Jan 1998 00:00:00 GMT"}),
    ]
    assert download().status == 0
    assert waits_s == [3, 6, 17, 70, 1]


def test_a_box_that_is_too_heavy_is_halved_and_its_part_answer_dropped(download, overpass):
    overpass.script = [TIMED_OUT]
    download()
    whole, first, second = overpass.boxes
    assert whole.equals(first | second)
    assert written()["elements"] == [ROCK, REEF]


FAILURES = {
    "still busy (HTTP 504) after 6 tries": [Reply(504)] * 6,
    "longer wait than the limit of 300 s": [Reply(429, headers={"Retry-After": "86400"})],
    "Retry-After: 'Fri, 31 Dec 9999": [
        Reply(429, headers={"Retry-After": "Fri, 31 Dec 9999 23:59:59 GMT"})
    ],
    "Query timed out": [TIMED_OUT, None, TIMED_OUT, TIMED_OUT],
    "runtime error: open64": [Reply(200, answer(remark="runtime error: open64"))],
    "in place of JSON data: 'Too busy'": [Reply(200, b"<p>Hi <b>Error</b>: Too busy</p>")],
    "HTTP 500: 'Oops \\x1b[2J'": [Reply(500, b"<h1>Oops \x1b[2J</h1>")],
    "another address, '/new'": [Reply(302, headers={"Location": "/new"})],
    "cut short": [Reply(200, answer([ROCK])[:-9])],
    "is cut short": [Reply(200, answer(), {"Content-Length": 9999})],
    "that is cut short": [Reply(None)],
    "damaged": [Reply(200, b"not packed", {"Content-Encoding": "gzip"})],
    "does not speak HTTP": [Reply(None, b"220 mail\r\n")],
    "not OpenStreetMap data": [Reply(200, b'{"error": "no"}')],
    "JSON that is not": [Reply(200, answer([{"type": "node", "id": [1]}]))],
}


@pytest.mark.parametrize("cause", FAILURES)
def test_a_failure_gives_its_cause_and_leaves_the_old_file(refusal, overpass, cause):
    overpass.script = list(FAILURES[cause])
    assert cause in refusal()
    assert len(overpass.boxes) == len(FAILURES[cause])


def test_too_much_data_is_refused(refusal, overpass, monkeypatch):
    monkeypatch.setattr(server, "MAX_ANSWER_BYTES", 2000)
    monkeypatch.setattr(answers, "MAX_DOWNLOAD_BYTES", 100)
    large = answer([ROCK] * 100)
    overpass.script = [
        Reply(200, large),
        Reply(200, gzip.compress(large), {"Content-Encoding": "gzip"}),
    ]
    assert "in one answer" in refusal()
    assert "in one answer" in refusal()
    assert "a download's limit" in refusal()


def test_an_interrupt_leaves_the_old_file(refusal, overpass, monkeypatch):
    def interrupt(seconds):
        raise KeyboardInterrupt

    monkeypatch.setattr(server.time, "sleep", interrupt)
    overpass.script = [TIMED_OUT, None, Reply(429)]
    assert "Traceback" not in refusal(status=130)


def test_a_closed_port_and_a_silent_server(refusal, monkeypatch):
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{own.getsockname()[1]}/api/interpreter"
        assert "cannot be reached" in refusal("--server", address)
        own.listen()
        monkeypatch.setattr(server, "SILENCE_S", 0.05)
        assert "did not answer in time" in refusal("--server", address)


def test_a_wrong_path_on_the_server(refusal, overpass):
    assert "full address" in refusal("--server", overpass.address.removesuffix("/interpreter"))


@pytest.mark.parametrize(
    "form",
    ["", "{}/api", "ftp://{}/", "file:///area.yaml", "http://", "http://{}x", "http://{}/a b"],
)
def test_an_address_that_is_not_http_is_refused(refusal, overpass, form):
    address = form.format(f"127.0.0.1:{overpass.server_port}")
    assert "is not an http or https address" in refusal("--server", address)


def test_a_password_is_refused_and_not_shown(refusal, overpass):
    message = refusal("--server", overpass.address.replace("//", "//me:secret@"))
    assert "password" in message
    assert "secret" not in message


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("area.yaml", "job's own files"),
        ("sub/../closed.json", "job's own files"),
        ("norway.osm.pbf", "job's own files"),
        ("sub", "is a folder"),
        ("closed.json/x.json", "is a file"),
    ],
)
def test_a_bad_place_is_refused_before_any_query(refusal, overpass, out, cause):
    Path("sub").mkdir()
    for name in ("closed.json", "norway.osm.pbf"):
        Path(name).touch()
    area = AREA + "  avoid: [{file: closed.json}]\n  seamarks: norway.osm.pbf\n"
    assert cause in refusal("--out", out, area=area)
    assert not overpass.boxes


def test_a_fault_in_the_area_file_has_its_line(refusal):
    assert "area.yaml, line 5, chart.clearance_m" in refusal(area=AREA + "  clearance_m: wide\n")
