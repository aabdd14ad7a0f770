"""The map of a plan. The page's own code is in page/."""

import folium

from fleetroute.chart.chart import Chart
from fleetroute.result.plan import PlanData
from fleetroute.write.map.data import map_data
from fleetroute.write.map.overlay import CHART_MODULES, Overlay, offline_map

# Each module imports only those before it.
_OWN = (
    "days",
    "no_work",
    "work",
    "routes",
    "boats",
    "forecast",
    "popups",
    "harbours",
    "inshore",
    "clock",
    "panel",
    "map",
)
MODULES = (*CHART_MODULES, *(f"page/{name}.js" for name in _OWN))


def folium_map(plan: PlanData, chart: Chart) -> folium.Map:
    """A map with the plan as its one child. Layers that are added to it lie above the plan."""
    overlay = Overlay(
        panel="page/panel.html",
        style="page/map.css",
        modules=MODULES,
        draw="drawPlan",
        data=map_data(plan, chart),
    )
    return offline_map(overlay, title=plan.name, generator="fleetroute")


def map_html(plan: PlanData, chart: Chart) -> str:
    return folium_map(plan, chart).get_root().render()
