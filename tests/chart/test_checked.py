import numpy as np
import pytest

from fleetroute.chart.chart import open_chart
from fleetroute.chart.checked import checked_line
from fleetroute.read.area import ChartSettings
from tests.equator import island_chart
from tests.s57_cell import write_objects
from tests.test_docs import write_grid

TRACK = np.array([[0.0, 0.0], [0.5, 0.0]])
DOWNLOAD = "To add rocks and wrecks, run: fleetroute download AREA.yaml"


@pytest.fixture
def line(tmp_path):
    def checked(track=TRACK, **keys):
        settings = ChartSettings(**island_chart(tmp_path) | keys)
        return checked_line(open_chart(settings), settings, [track], is_job=True)

    return checked


@pytest.fixture
def seamarks(tmp_path):
    def write(type, day="", lon=0.2):
        path = tmp_path / f"{type}{day}.osm"
        meta = f'<meta osm_base="{day}T00:00:00Z"/>' if day else ""
        node = f'<node id="1" lat="0.1" lon="{lon}"><tag k="seamark:type" v="{type}"/></node>'
        path.write_text(f'<osm version="0.6">{meta}{node}</osm>')
        return str(path)

    return write


def test_the_coast_alone_comes_with_the_command_that_adds_the_rest(line):
    assert line() == f"Checked: the coast only. {DOWNLOAD}"


def test_an_empty_chart_checks_nothing(line):
    assert line(land="none") == "Checked: nothing. The chart has no land."


@pytest.mark.parametrize(
    ("days", "dated"),
    [
        (["2026-03-01"], "2026-03-01"),
        ([""], "undated"),
        (["2026-03-01", "2022-01-05", ""], "2022-01-05 to 2026-03-01 and undated"),
    ],
)
def test_seamarks_have_their_dates_and_are_called_incomplete(line, seamarks, days, dated):
    assert line(seamarks=[seamarks("rock", day) for day in days]) == (
        f"Checked: the coast, and rocks and wrecks (OpenStreetMap, {dated}, incomplete)."
    )


def test_no_rocks_are_claimed_of_a_file_without_any_nearby(line, seamarks):
    far, farms = line(seamarks=seamarks("rock", lon=50)), line(seamarks=seamarks("marine_farm"))
    assert far.startswith("Checked: the coast only. The seamarks (")
    assert farms.startswith("Checked: the coast and marine farms (")
    assert all(each.endswith("list no rocks or wrecks near the routes.") for each in (far, farms))


def test_a_depth_grid_counts_only_near_the_routes(line, tmp_path):
    write_grid(tmp_path / "grid.nc")
    keys = {"depth": str(tmp_path / "grid.nc"), "min_depth_m": 5, "depth_positive": "up"}
    assert line(np.array([[14.5, 68.5]]), **keys) == (
        f"Checked: the coast and a depth of 5 m (grid grid.nc). {DOWNLOAD}"
    )
    assert line(**keys) == line()


def test_cells_have_their_day_of_issue(line, tmp_path):
    cell = str(write_objects(tmp_path / "XX4TEST.000", (159, (0.1, 0.1, 0.2, 0.2), {})))
    assert line(depth=cell, min_depth_m=5) == (
        "Checked: the coast, and a depth of 5 m with rocks and wrecks (S-57 cells, 2025-01-01)."
    )


def test_closed_areas_are_listed(line):
    avoid = [{"centre": [0.1, 0.1], "radius_nm": 1}]
    assert line(avoid=avoid) == f"Checked: the coast and closed areas. {DOWNLOAD}"
