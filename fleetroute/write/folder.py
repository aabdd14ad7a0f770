"""The files that a plan is written as."""

from pathlib import Path

from fleetroute.chart.chart import Chart
from fleetroute.common import progress
from fleetroute.common.deferred import deferring
from fleetroute.read.area.schema import PlotterSettings
from fleetroute.result.plan import PlanData
from fleetroute.write.atomic import replace_files
from fleetroute.write.geojson import routes_geojson
from fleetroute.write.plan_json import plan_json
from fleetroute.write.plotters.files import plotter_files
from fleetroute.write.schedule import schedule_csv


def write_plan(
    plan: PlanData, chart: Chart, folder: Path, *, plotter: PlotterSettings | None = None
) -> list[Path]:
    """Render every file before touching the disk, so that a fault in one harms none."""
    with progress.stage("Writing the plan") as update:
        update(0.0, "map")
        with deferring("pandas", "requests"):  # they take longer to load than a plan to write
            from fleetroute.write.map.plan_map import map_html
        files = {"map.html": map_html(plan, chart).encode()}
        update(0.3, "tables")
        files["routes.geojson"] = routes_geojson(plan).encode()
        files["plan.json"] = plan_json(plan).encode()
        files["schedule.csv"] = schedule_csv(plan)
        update(0.5, "plotter files")
        files |= plotter_files(plan, chart, plotter or PlotterSettings())
        update(0.95, "saving")
        return replace_files(folder, files, anchor="plan.json")
