"""The files that a plan is written as."""

from pathlib import Path

from fleetroute import progress
from fleetroute.chart.layers import Chart
from fleetroute.result import Plan
from fleetroute.write.atomic import replace_files
from fleetroute.write.geojson import routes_geojson
from fleetroute.write.map import map_html
from fleetroute.write.plan_json import plan_json


def write_plan(plan: Plan, chart: Chart, folder: Path) -> list[Path]:
    """Render every file before touching the disk, so that a fault in one harms none."""
    with progress.stage("Writing the plan"):
        files = {
            "map.html": map_html(plan, chart).encode(),
            "routes.geojson": routes_geojson(plan).encode(),
            "plan.json": plan_json(plan).encode(),
        }
        replace_files(folder, files)
    return [folder / name for name in files]
