"""The files that a plan is written as."""

from concurrent.futures import ThreadPoolExecutor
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
        update(0.0, "tables")
        with deferring("pandas", "requests"):  # they take longer to load than a plan to write
            from fleetroute.write.map.plan_map import map_html
        # The map's coast and the plotters' thinning both spend their time in GEOS.
        with ThreadPoolExecutor(1) as aside:
            page = aside.submit(map_html, plan, chart)
            tables = {
                "routes.geojson": routes_geojson(plan).encode(),
                "plan.json": plan_json(plan).encode(),
                "schedule.csv": schedule_csv(plan),
            }
            update(0.3, "plotter files")
            for_plotters = plotter_files(plan, chart, plotter or PlotterSettings())
            update(0.8, "map")
            files = {"map.html": page.result().encode(), **tables, **for_plotters}
        update(0.95, "saving")
        return replace_files(folder, files, anchor="plan.json")
