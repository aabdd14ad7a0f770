"""The map in a real browser, with the network off."""

import re
from dataclasses import replace
from importlib.resources import files

import folium
import geopandas
import numpy as np
import pytest
import shapely
from playwright.sync_api import sync_playwright

import fleetroute
from fleetroute.chart.sources.layer import Kind, ShapeLayer
from fleetroute.chart.sources.seamarks.tags import DANGERS, MarkType
from fleetroute.checking.findings import check_routes
from fleetroute.read.route_file import Route, RouteLeg, RoutePoint
from fleetroute.result.plan import Done
from fleetroute.write.map import dangers
from fleetroute.write.map.check_map import write_findings_map
from fleetroute.write.map.data import map_data
from fleetroute.write.map.overlay import bundle
from fleetroute.write.map.plan_map import MODULES, folium_map
from tests.cruise_plan import cruise_plan
from tests.equator import area, site
from tests.forecasts import START, write_forecast
from tests.inshore_plan import RIVER_NAME, inshore_plan
from tests.lane_plan import lane_area
from tests.living_jobs import farms, fishing

NAME = "</script></title><!-- <img src=x onerror=alert(1)> `${x}` {{ 7*7 }} {% if \"'& Værøy"
OPEN_SEA = {"land": "none"}


@pytest.fixture(scope="module")
def browser(program):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program("chromium"))
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Opens a plan's map. A script error or any request fails the test."""
    page, faults = browser.new_page(offline=True), []
    address = (tmp_path / "map.html").as_uri()
    page.set_default_timeout(10_000)
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("request", lambda request: request.url == address or faults.append(request.url))

    def open_map(plan):
        if isinstance(plan, folium.Map):
            plan.save(tmp_path / "map.html")
        elif plan:  # or else the map is already there
            plan.write(tmp_path)
        page.goto(address)
        return page

    yield open_map
    page.close()
    assert faults == []


@pytest.fixture(scope="module")
def island(tmp_path_factory):
    """A plan round an island on the antimeridian, with one site too far inland."""
    land = tmp_path_factory.mktemp("map") / "land.geojson"
    halves = [shapely.box(179.9, -0.1, 180, 0.1), shapely.box(-180, -0.1, -179.9, 0.1)]
    geopandas.GeoSeries(halves, crs=4326).to_file(land)
    sites = [
        {"name": NAME, "lat": -0.0, "lon": -179.7, f"{NAME}4": f"{NAME}5"},
        {"name": f"{NAME}2", "lat": 0, "lon": 179.96},
    ]
    closure = {"name": f"{NAME}3", "centre": [0.1, -179.8], "radius_nm": 1}
    vessels = [{"name": NAME, "start": [0, 179.7]}]
    chart = {"land": land, "avoid": [closure]}
    return fleetroute.plan({"name": NAME, "sites": sites, "vessels": vessels, "chart": chart})


@pytest.fixture(scope="module")
def fleet():
    """A sails 6.01 h east, waits until hour 8, works until 10, and sails home. B is soon done."""
    sites = [
        {"name": "East", "lat": 0, "lon": 1, "earliest": 8, "hours": 2, "assigned_to": "A"},
        {"name": "South", "lat": -0.9999999, "lon": -0.2525, "assigned_to": "B"},
    ]
    vessels = [{"name": "A", "start": [0, 0], "end": "start"}, {"name": "B", "start": [-0.9, -0.3]}]
    job = {"sites": sites, "vessels": vessels, "chart": OPEN_SEA, "depart": "2027-02-01T22:00"}
    return fleetroute.plan(job)


def pixel_of(page, lat, lon):
    x, y = page.evaluate(
        "(at) => Object.values(map_fleetroute.latLngToContainerPoint(at))", [lat, lon]
    )
    box = page.locator(".folium-map").bounding_box()
    assert 0 < x < box["width"]
    assert 0 < y < box["height"]
    return box["x"] + x, box["y"] + y


def popup_at(page, lat, lon):
    page.mouse.click(*pixel_of(page, lat, lon))
    return page.locator(".leaflet-popup").last


def colour_at(page, sheet, lat, lon):
    """What is painted there on one of the canvases, or None."""
    *rgb, alpha = page.locator(f".leaflet-{sheet}-pane canvas").evaluate(
        """(canvas, [x, y]) => {
            const { left, top } = canvas.getBoundingClientRect();
            return [...canvas.getContext("2d").getImageData(x - left, y - top, 1, 1).data];
        }""",
        pixel_of(page, lat, lon),
    )
    return f"#{bytes(rgb).hex()}" if alpha else None


def chart_colour_at(page, lat, lon):
    return colour_at(page, "chart", lat, lon) or colour_at(page, "sea", lat, lon)


def test_every_module_is_bundled_and_no_two_share_a_name():
    scripts = {path.name for path in files("fleetroute.write.map").joinpath("page").iterdir()}
    unused = {f"page/{name}" for name in scripts if name.endswith(".js")} - set(MODULES)
    assert unused == set()
    names = re.findall(r"^(?:function\*?|const|class) (\w+)", bundle(MODULES), flags=re.MULTILINE)
    assert len(names) == len(set(names)) > 0


def test_names_show_as_typed(show, island):
    page = show(island)
    popup = popup_at(page, 0, 180.3)
    assert popup.locator("strong").text_content() == page.title() == NAME
    assert popup.locator("dt").last.text_content() == f"{NAME}4"
    assert popup.locator("dd").last.text_content() == f"{NAME}5"
    assert popup.locator("dd").first.text_content() == "00°00.000′N 179°42.000′W"
    assert page.text_content("h1") == page.text_content("#vessels .name") == NAME
    assert page.text_content("#unvisited li") == f"{NAME}2{island.unvisited[0].reason}"
    assert page.locator("img").count() == 0


def test_job_and_coast_are_in_one_piece_across_the_antimeridian(show, island):
    page = show(island)
    land, sea = page.evaluate("[LAND, SEA]")
    colours = [chart_colour_at(page, 0.03, lon) for lon in (179.89, 179.91, 180.09, 180.11)]
    assert colours == [sea, land, land, sea]


def test_closures_are_named_and_can_be_switched_off(show, island):
    page = show(island)
    assert popup_at(page, 0.105, 180.2).locator("strong").text_content() == f"{NAME}3"
    page.hover(".leaflet-control-layers")
    for is_on in (False, True):
        page.get_by_label("Closed areas").set_checked(is_on)
        assert page.locator(".leaflet-areas-pane path").count() == is_on


def test_shallows_can_be_switched_off(show, fleet):
    bank = ShapeLayer("bank", Kind.SHALLOW, np.array([shapely.box(0.3, -0.7, 0.5, -0.5)]))
    page = show(replace(fleet, _chart=replace(fleet._chart, layers=(bank,))))
    assert colour_at(page, "chart", -0.62, 0.41) == page.evaluate("SHALLOW")
    page.hover(".leaflet-control-layers")
    page.get_by_label("Shallows").uncheck()
    page.evaluate("new Promise(requestAnimationFrame)")
    assert chart_colour_at(page, -0.62, 0.41) == page.evaluate("SEA")


@pytest.mark.parametrize(("bound_h", "gap"), [(19.5, ["2.6%"]), (15.0, []), (0.0, [])])
def test_headline_gives_the_saving_and_only_a_narrow_gap(show, fleet, bound_h, gap):
    plan = replace(fleet, tmax_h=20.0, greedy_tmax_h=25.0, lower_bound_h=bound_h, optimal=False)
    page = show(plan)
    assert page.locator(".figures strong").all_inner_texts() == ["20.00 h", "20.0%", *gap]
    assert ("15.00 h" in page.inner_text(".notice")) == (bound_h == 15)


def test_own_layers_lie_above_the_plan_and_answer_clicks(show, fleet):
    view = folium_map(fleet, fleet._chart)
    assert type(view) is folium.Map
    assert "drawPlan" in view._repr_html_()  # showing it first must not draw the plan twice
    folium.Marker([0, 0], popup="Buoy").add_to(view)  # on a start
    field = shapely.box(0.8, -0.1, 1.05, 0.05)  # over a site
    folium.GeoJson(field, name="Field").add_child(folium.Popup("Cables")).add_to(view)
    folium.LayerControl(collapsed=False, position="bottomright").add_to(view)
    page = show(view)
    assert page.locator("#panel").count() == 1
    pin = page.locator("img.leaflet-marker-icon")
    assert pin.evaluate("(image) => image.naturalWidth") > 0
    pin.click()
    assert "Buoy" in page.locator(".leaflet-popup").last.inner_text()
    assert "Cables" in popup_at(page, 0, 1).inner_text()
    page.get_by_label("Field").uncheck()
    assert "East" in popup_at(page, 0, 1).inner_text()


def test_large_figures_stay_apart(show, fleet):
    far = replace(fleet.vessels[0], distance_nm=1_112_151.8)
    page = show(replace(fleet, vessels=(far, fleet.vessels[1])))
    edges = page.locator("button.row").first.evaluate(
        """(row) => [...row.children].slice(1, 4).flatMap((cell) => {
            const text = new Range();
            text.selectNodeContents(cell);
            return [text.getBoundingClientRect().left, text.getBoundingClientRect().right];
        })"""
    )
    assert min(np.diff(edges)[1::2]) > 8


def test_no_seam_shows_between_tiles_of_land(show, fleet):
    tiles = [shapely.box(0.3, -0.7, 0.4137, -0.5), shapely.box(0.4137, -0.7, 0.6, -0.5)]
    land = ShapeLayer("tiles", Kind.LAND, np.array(tiles))
    page = show(replace(fleet, _chart=replace(fleet._chart, layers=(land,))))
    across = {colour_at(page, "chart", -0.62, 0.4137 + step / 1000) for step in range(-4, 5)}
    colours = np.array([list(bytes.fromhex(c[1:])) for c in (*across, page.evaluate("LAND"))])
    assert np.ptp(colours, axis=0).max() <= 4


def test_a_row_highlights_its_route_and_zooms_to_it(show, fleet):
    page = show(fleet)
    assert page.locator(".row:has(.tag) .name").all_inner_texts() == ["A"]
    whole = page.evaluate("map_fleetroute.getZoom()")
    page.click("button.row:has-text('B')")
    assert page.inner_text("[aria-pressed=true] .name") == "B"
    assert page.evaluate("map_fleetroute.getZoom()") > whole + 2
    facts = popup_at(page, -1, -0.2525).locator("dd").all_inner_texts()
    assert facts == ["01°00.000′S 000°15.150′W", "0.66 h · 2027-02-01 22:40 UTC"]
    page.click("#all")
    assert page.evaluate("map_fleetroute.getZoom()") == whole


def test_bars_and_slider_follow_the_timetable(show, fleet):
    page = show(fleet)
    assert page.text_content(".bar title") == "waiting 1.99 h, sailing 12.02 h, work 2.00 h"
    colour = page.evaluate("lookOf(0).colour")
    for hour, lon in ((3, 0.5), (7, 1), (9.5, 1), (14.5, 0.25)):
        page.locator("#slider").fill(str(hour))
        assert page.inner_text("#hour").startswith(f"{hour:.2f} h")
        assert [x for x in (0.25, 0.5, 1) if colour_at(page, "boats", 0, x) == colour] == [lon]


def test_a_replan_shows_what_is_done_and_begins_at_its_hour(show, fleet):
    stop = replace(fleet.vessels[1].stops[0], site="Early", lat=0.5, given_lat=0.5)
    page = show(replace(fleet, done=(Done(**vars(stop), vessel="Lost"),), replanned_at_h=2.5))
    assert page.input_value("#slider") == page.get_attribute("#slider", "min") == "2.5"
    assert page.inner_text("#totals").startswith("3 of 3 sites")
    assert popup_at(page, 0.5, -0.2525).locator("p").text_content() == "Done by Lost"


def test_starts_and_ends_at_one_position_do_not_hide_each_other(show):
    vessels = [
        {"name": "A", "start": [0, 0], "end": "start"},
        {"name": "B", "start": [0, 0]},
        {"name": "C", "start": [0, 1], "end": [0, 0]},
    ]
    sites = [{"name": "S", "lat": 0.3, "lon": 0.5}, {"name": "Quay", "lat": 0, "lon": 0}]
    page = show(fleetroute.plan({"sites": sites, "vessels": vessels, "chart": OPEN_SEA}))
    for title in ("Start and end of A", "Start of B", "End of C"):
        page.reload()
        page.get_by_title(title).click()  # refused if another pin covers it
        assert page.locator(".leaflet-popup strong").all_inner_texts() == [title, "Quay"]


@pytest.mark.parametrize("side", [1, -1])
def test_sites_beyond_85_degrees_stay_apart(show, side):
    sites = [{"name": f"At {lat}", "lat": side * lat, "lon": 10} for lat in (87, 88, 89.5)]
    vessels = [{"name": "A", "start": [side * 86, 0]}]
    page = show(fleetroute.plan({"sites": sites, "vessels": vessels, "chart": OPEN_SEA}))
    assert popup_at(page, side * 88, 10).locator("strong").all_inner_texts() == ["At 88"]


def test_twenty_vessels_differ_and_fit_a_phone_and_a_page(show):
    sites = [{"name": f"S{n}", "lat": 0.2, "lon": n / 10} for n in range(20)]
    vessels = [{"name": f"V{n}", "start": [0, n / 10]} for n in range(20)]
    job = {"sites": sites, "vessels": vessels, "chart": OPEN_SEA, "solver": {"method": "greedy"}}
    page = show(fleetroute.plan(job))
    assert len(set(page.locator(".swatch").evaluate_all("(s) => s.map((x) => x.outerHTML)"))) == 20
    printed = page.pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/Type /Page\b", printed)) == 1
    # The routes and the boats are pictures with clear parts, through which the chart shows.
    assert len(re.findall(rb"/Subtype /Image[^>]*/SMask", printed)) >= 2
    page.set_viewport_size({"width": 360, "height": 700})
    page.reload()
    for part in (".folium-map", "#clock", "#panel"):
        box = page.locator(part).bounding_box()
        assert (box["x"], box["width"]) == (0, 360)
        assert box["y"] + box["height"] <= 700.5


def test_narrows_and_fairways_are_drawn_and_explained(show):
    plan, coast = inshore_plan()
    page = show(plan)
    assert page.locator("#legend span").all_inner_texts() == [
        "approach", "narrows", "fairway used", "other fairway",
    ]  # fmt: skip
    lon, lat = coast.lonlat([(10_000, -150)])[0]
    assert RIVER_NAME in popup_at(page, lat, lon).inner_text()
    page.locator("#narrows button").click()
    assert "saves at least 9.2 nm" in page.locator(".leaflet-popup").last.inner_text()


def test_a_cruise_shows_its_lines_calls_and_nights_in_local_time(show):
    page = show(cruise_plan())
    assert page.inner_text("#tmax") == "3.1 days"
    assert page.text_content(".bar title") == (
        "waiting 0.00 h, sailing 11.00 h, work 26.00 h, port 3.00 h, night 34.00 h"
    )
    for hour, lon in ((4, 1.2), (10, 2), (40, 4.2), (51, 4.6)):
        page.locator("#slider").fill(str(hour))
        world = page.evaluate("boatAt(shown.plan.vessels[0], shown.scene.hour).world")
        assert world == pytest.approx(page.evaluate("(lon) => toWorld([[0, lon]])", lon), abs=1e-4)
    assert page.inner_text("#hour") == "2 d 3.0 h\n2027-03-29 11:00 local\n2027-03-29 09:00 UTC"
    near_the_pause = {colour_at(page, "routes", 0, 4.2 - step / 100) for step in range(5)}
    assert page.evaluate("NIGHT") in near_the_pause
    assert popup_at(page, 1, 3.5).locator("strong").all_inner_texts() == ["Heavy"]
    assert "12.00 h from 1 d 11.0 h · 2027-03-28 19:00 local" in popup_at(page, 0, 4.7).inner_text()
    page.locator("#calls button").first.click()
    call = page.locator(".leaflet-popup").last
    assert call.locator("strong").all_inner_texts() == ["Quay", "Terna"]
    assert "2027-03-27 15:00 local" in call.inner_text()


def test_waves_and_currents_follow_the_slider(show, tmp_path):
    """Waves rise in the first hours and are gone later, when a current has set in."""
    path = write_forecast(
        tmp_path / "sea.nc",
        lons=[-5, 5],
        lats=[-5, 5],
        start=START,
        hours=[0, 2, 4, 50],
        wave_height_m=lambda lon, lat, hour: 3.0 * (hour < 3),
        current_east_ms=lambda lon, lat, hour: 1.0 * (hour > 3),
    )
    page = show(fleetroute.plan(area([site("A", 1)], depart=START, forecast=str(path))))
    painted_share = """() => {
        const canvas = document.querySelector(".leaflet-forecast-pane canvas");
        const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((level, at) => at % 4 === 3 && level).length / (data.length / 4);
    }"""
    assert page.evaluate(painted_share) > 0.5
    page.locator("#slider").fill("5")
    assert 0.005 < page.evaluate(painted_share) < 0.15
    assert page.locator("#sea").inner_text() == "waves, 0 to 4 m current of 2 kn"


def among(*marks, origin=(5.0, 60.0)):
    plan, coast = inshore_plan(origin)
    return replace(plan, checked=NAME, _chart=coast.with_seamarks(*marks).chart), coast


@pytest.mark.parametrize("origin", [(5.0, 60.0), (-179.9, -17.0)])
def test_dangers_are_drawn_named_and_credited(show, origin):
    reef = shapely.box(-3000, -6000, -500, -3000) - shapely.box(-2400, -5200, -1100, -3800)
    points = {type: (-7500 + 2500 * n, 4500) for n, type in enumerate(DANGERS)}
    marks = [(shapely.Point(xy), type, f"{type}{NAME}") for type, xy in points.items()]
    plan, coast = among((reef, MarkType.REEF), *marks, origin=origin)
    page = show(plan)

    def place(*xy):
        lon, lat = coast.lonlat([xy])[0]
        return lat, origin[0] + (lon - origin[0] + 180) % 360 - 180

    assert page.text_content("#checked") == NAME
    assert page.locator("#dangers svg").count() == len(DANGERS)
    assert re.search("OpenStreetMap.*ODbL", page.text_content(".leaflet-control-attribution"))
    assert colour_at(page, "dangers", *place(-1750, -5600))
    assert not colour_at(page, "dangers", *place(-1750, -4500))
    assert colour_at(page, "dangers", *place(*points[MarkType.MARINE_FARM]))
    assert "Reef" in popup_at(page, *place(-1750, -5600)).inner_text()
    title = popup_at(page, *place(*points[MarkType.ROCK])).locator("strong").text_content()
    assert title == f"rock{NAME}"[: dangers.LONGEST_NAME]


@pytest.mark.parametrize(("lon", "is_check"), [(5.0, False), (179.9, False), (5.0, True)])
def test_a_scheme_is_drawn_and_named_on_both_maps(show, tmp_path, lon, is_check):
    plan = fleetroute.plan(lane_area(tmp_path, NAME[:70], lon))
    if is_check:
        way = RouteLeg(RoutePoint(lon - 0.3, 60.1), RoutePoint(lon + 0.3, 59.9), "rhumb")
        verdict = check_routes([Route("r", [way])], plan._chart, place="test")
        write_findings_map(verdict, plan._chart, tmp_path, title="r", checked="")
    page = show(None if is_check else plan)
    assert "traffic lane separation zone scheme boundary" in page.text_content("#schemes")
    red, green, blue = bytes.fromhex(colour_at(page, "schemes", 60, lon + 0.15)[1:])
    assert red > blue > green
    for lat, noun in {60.04: "Traffic lane", 60.0: "Separation zone"}.items():
        assert popup_at(page, lat, lon + 0.15).text_content().startswith(NAME[:70] + noun)


def test_the_farthest_of_too_many_dangers_are_left_out_with_a_warning(monkeypatch):
    monkeypatch.setattr(dangers, "MOST_DANGERS", 2)
    rocks = [(shapely.Point(-2000, -y), MarkType.ROCK, str(y)) for y in (4000, 500, 5000, 900)]
    plan, _ = among(*rocks, (shapely.Point(0, 900_000), MarkType.ROCK, "Off the map"))
    data = map_data(plan, plan._chart)
    assert [row[1] for row in data["dangers"]] == ["500", "900"]
    assert data["warnings"] == [
        "Dangers not drawn, to keep the map light: 2. They lie 2.1 nm or more from the routes."
    ]


@pytest.mark.parametrize(("is_mapped", "names"), [(True, ["Near"]), (False, ["Near", "Far"])])
def test_a_distant_fairway_is_drawn_only_if_it_is_the_users(is_mapped, names):
    lines = {"Near": [(0, 9000), (900, 9000)], "Far": [(34_500, 0), (35_000, 0)]}
    plan, _ = among(*((shapely.LineString(xy), MarkType.FAIRWAY, n) for n, xy in lines.items()))
    fairways = [each._replace(is_mapped=is_mapped) for each in plan._chart.fairways]
    data = map_data(plan, replace(plan._chart, fairways=fairways))
    assert [each["name"] for each in data["fairways"]] == names


def test_the_map_of_a_check_names_dangers_and_fairways(show, tmp_path):
    canal = shapely.LineString([(1000, -2000), (5000, -2000)])
    _, coast = among(
        (shapely.Point(-2000, 2000), MarkType.WRECK, "<b>Ada"), (canal, MarkType.FAIRWAY, NAME)
    )
    way = RouteLeg(*(RoutePoint(*at) for at in coast.lonlat([(-8000, 0), (8000, 0)])), "rhumb")
    verdict = check_routes([Route("r", [way])], coast.chart, place="test")
    write_findings_map(verdict, coast.chart, tmp_path, title="r", checked=NAME)
    page = show(None)
    assert page.text_content("#checked") == NAME
    for xy, name in {(-2000, 2000): "<b>Ada", (3000, -2000): NAME}.items():
        assert popup_at(page, *coast.lonlat([xy])[0, ::-1]).locator("strong").text_content() == name


def test_money_comes_first_and_sites_that_do_not_pay_stand_apart(show):
    closure = {"name": NAME, "centre": [0, -0.3], "radius_nm": 5, "from": 2, "until": 4}
    page = show(fleetroute.plan(fishing(no_work=[closure])))
    assert page.locator("#money .first").inner_text().split()[:2] == ["Profit", "700.00"]
    assert page.locator("#time").is_hidden()
    assert page.locator(".sums").all_inner_texts()[1] == "Stays in"
    assert "Poor" in page.locator("#unpaid").inner_text()
    assert "Poor" not in page.locator("#unvisited").inner_text()
    popup = popup_at(page, 0.04, -0.3).inner_text()
    assert NAME in popup and "No work from 2 h until 4 h" in popup


def test_a_day_can_be_picked_out(show):
    page = show(fleetroute.plan(farms()))
    assert "night in port" in page.locator("#key").inner_text()
    assert page.locator(".bar path.off").get_attribute("d").count("M") == 1
    page.get_by_label("Day", exact=True).select_option(label="Sat 2027-05-08")
    stops = " ".join(page.locator("#stops").inner_text().split())
    assert re.search(r"Anna 06:00–15:00 · 24.0 nm 2\. \w 08:00 Night in Quay 15:00$", stops)
    assert page.locator("#slider").input_value() == "24"
