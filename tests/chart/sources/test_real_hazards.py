"""Chart files whose hazards are easy to take for open water, each with a leg across one."""

import csv

import shapely

from fleetroute import InputError
from fleetroute.chart.chart import open_chart
from fleetroute.checking.findings import check_routes
from fleetroute.read.area import ChartSettings
from fleetroute.read.route_file import read_routes


def answer(row, folder, route_file):
    """What `check` makes of the leg, and what it says of that leg in particular."""
    ends = [(float(row[f"{at}_lon"]), float(row[f"{at}_lat"])) for at in ("from", "to")]
    route_file.write_text(shapely.to_geojson(shapely.LineString(ends)))
    chart = {"land": "none", "clearance_m": 50, row["key"]: str(folder / row["file"])}
    chart |= {"min_depth_m": float(row["min_depth_m"])} if row["min_depth_m"] else {}
    settings = ChartSettings.model_validate(chart)
    try:
        opened = open_chart(settings)
    except InputError as error:
        return "refused", str(error)
    verdict = check_routes(read_routes(route_file)[0], opened, place=row["name"])
    said = " ".join(warning for warning in verdict.warnings if warning not in opened.warnings)
    return "violation" if verdict.violations else "clear", said


def test_no_hazard_counts_as_open_water(shared, tmp_path):
    folder = shared / "cases" / "charts" / "misread"
    rows = list(csv.DictReader((folder / "expected.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        outcome, said = answer(row, folder, tmp_path / "leg.geojson")
        right, _, word = row["right"].partition(" or named: ")
        assert outcome in right.split(" or ") or (word and word in said), row["name"]
