"""The map in a real browser, with the network off."""

import geopandas
import pytest
import shapely
from playwright.sync_api import sync_playwright

import fleetroute

NAME = "</script></title><!-- <img src=x onerror=alert(1)> `${x}` {{ 7*7 }} {% if \"'& Værøy"


@pytest.fixture(scope="module")
def opened(program, tmp_path_factory):
    """A plan round an island on the antimeridian, and the faults seen while it loads."""
    folder = tmp_path_factory.mktemp("map")
    halves = [shapely.box(179.9, -0.1, 180, 0.1), shapely.box(-180, -0.1, -179.9, 0.1)]
    geopandas.GeoSeries(halves, crs=4326).to_file(folder / "land.geojson")
    sites = [{"name": NAME, "lat": 0, "lon": -179.7}, {"name": f"{NAME}2", "lat": 0, "lon": 179.96}]
    job = {
        "name": NAME,
        "sites": sites,
        "vessels": [{"name": NAME, "start": [0, 179.7]}],
        "chart": {
            "land": folder / "land.geojson",
            "avoid": [{"name": f"{NAME}3", "centre": [0.15, -179.8], "radius_nm": 1}],
        },
    }
    plan = fleetroute.plan(job)
    plan.write(folder)
    address, faults = (folder / "map.html").as_uri(), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        page = browser.new_page(offline=True)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url == address or faults.append(request.url))
        page.goto(address)
        yield page, plan, faults
        browser.close()


def test_loads_with_no_error_and_no_request(opened):
    page, plan, faults = opened
    assert page.inner_text("#tmax") == f"{plan.tmax_h:.2f} h"
    assert faults == []


def test_names_show_as_typed(opened):
    page, _, _ = opened
    page.click(".pin.stop")
    assert page.title() == NAME
    for selector in ("h1", "#vessels td", ".leaflet-popup strong"):
        assert page.text_content(selector) == NAME
    assert page.text_content("#unvisited li").startswith(NAME)
    assert page.locator("img").count() == 0


def test_job_and_coast_are_in_one_piece_across_the_antimeridian(opened):
    page, _, _ = opened
    start, stop = (page.locator(pin).bounding_box() for pin in (".pin.start", ".pin.stop"))
    assert 0 < start["x"] < stop["x"] < page.viewport_size["width"]
    rings = page.evaluate(
        """() => Object.values(map_fleetroute._layers)
            .filter((layer) => layer.options.fillColor === LAND)
            .flatMap((layer) => layer.getLatLngs())
            .map((ring) => ring.map((point) => [point.lng, point.lat]))"""
    )
    land = shapely.union_all([shapely.Polygon([(x % 360, y) for x, y in ring]) for ring in rings])
    assert land.symmetric_difference(shapely.box(179.9, -0.1, 180.1, 0.1)).area < 1e-6


def test_starts_and_ends_at_one_position_do_not_hide_each_other(opened, tmp_path):
    vessels = [
        {"name": "A", "start": [0, 0], "end": "start"},
        {"name": "B", "start": [0, 0]},
        {"name": "C", "start": [0, 1], "end": [0, 0]},
    ]
    sites = [{"name": "S", "lat": 0.3, "lon": 0.5}]
    fleetroute.plan({"sites": sites, "vessels": vessels, "chart": {"land": "none"}}).write(tmp_path)
    page = opened[0].context.browser.new_page(offline=True)
    for title in ("Start and end of A", "Start of B", "End of C"):
        page.goto((tmp_path / "map.html").as_uri())
        page.get_by_title(title).click(timeout=5000)  # refused if another pin covers it
        assert page.text_content(".leaflet-popup strong") == title


def test_closures_are_named_and_can_be_switched_off(opened):
    page, _, _ = opened
    areas = "Object.values(map_fleetroute._layers).filter((l) => l.options?.color === CLOSURE)"
    page.evaluate(f"() => void {areas}[0].openPopup()")
    page.wait_for_selector(".leaflet-popup :text('Closed area')")
    assert page.locator(".leaflet-popup strong").last.text_content() == f"{NAME}3"
    for is_on in (False, True):
        page.get_by_label("Closed areas").set_checked(is_on)
        assert page.evaluate(f"() => {areas}.length") == is_on
