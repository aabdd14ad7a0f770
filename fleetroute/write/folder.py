"""The files that a plan is written as."""

from pathlib import Path

from fleetroute.chart.chart import Chart
from fleetroute.common import progress
from fleetroute.read.area.schema import PlotterSettings
from fleetroute.result.plan import PlanData
from fleetroute.write.atomic import replace_files
from fleetroute.write.geojson import routes_geojson
from fleetroute.write.map.plan_map import map_html
from fleetroute.write.plan_json import plan_json
from fleetroute.write.plotters.files import plotter_files
from fleetroute.write.schedule import schedule_csv


def write_plan(
    plan: PlanData, chart: Chart, folder: Path, *, plotter: PlotterSettings | None = None
) -> list[Path]:
    """Render every file before touching the disk, so that a fault in one harms none."""
    with progress.stage("Writing the plan"):
        files = {
            "map.html": map_html(plan, chart).encode(),
            "routes.geojson": routes_geojson(plan).encode(),
            "plan.json": plan_json(plan).encode(),
            "schedule.csv": schedule_csv(plan),
            **plotter_files(plan, chart, plotter or PlotterSettings()),
        }
        replace_files(folder, files)
    return [folder / name for name in files]
