"""map.html: one file that needs no network. The page's own code is in page/."""

import html
import re
from typing import Any

import folium
from branca.element import Element, Figure

from fleetroute.chart.chart import Chart
from fleetroute.result.plan import PlanData
from fleetroute.write.map.assets import leaflet_file, page_file, script_safe
from fleetroute.write.map.data import map_data

# Each module imports only those before it.
MODULES = (
    "text", "looks", "sheet", "chart", "work", "routes", "boats", "popups", "harbours", "inshore",
    "clock", "panel", "map",
)  # fmt: skip


class _Verbatim(Element):
    """Text that goes into the page as it is. A plain Element would run it as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def map_html(plan: PlanData, chart: Chart) -> str:
    view = folium.Map(tiles=None, zoom_control="topright", zoom_snap=0.25)
    view.default_js, view.default_css = [], []  # these are links to other hosts
    view.glyphicons_css = ""
    view._id = "fleetroute"  # random by default; the same plan should give the same file
    page = Figure(title=html.escape(plan.name))
    page.add_child(view)
    page.header.add_child(_Verbatim(f"<style>{leaflet_file('leaflet.css')}</style>"))
    page.header.add_child(_Verbatim(f"<script>{leaflet_file('leaflet.js')}</script>"))
    view.render()  # now, so that what follows comes after the map in the page
    page.header.add_child(_Verbatim(f"<style>{page_file('map.css')}</style>"))
    page.html.add_child(_Verbatim(page_file("panel.html")))
    page.script.add_child(_Verbatim(_bundle()))
    data = script_safe(map_data(plan, chart))
    page.script.add_child(_Verbatim(f"const shown = drawPlan({view.get_name()}, {data});"))
    return page.render()


def _bundle() -> str:
    """The modules as one script, since a page cannot import from inside itself."""
    script = "\n".join(page_file(f"{module}.js") for module in MODULES)
    return re.sub(r"^import [^;]*;\n|^export ", "", script, flags=re.MULTILINE)
