"""What both maps are made of: a folium map that needs no network, with a drawing as its child."""

import base64
import html
import json
import re
from collections.abc import Iterator, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

import folium
from branca.element import CssLink, Element, Figure, JavascriptLink, MacroElement
from xstatic.pkg import jquery, leaflet

CHART_MODULES = tuple(
    f"page/{name}.js"
    for name in ("text", "looks", "sheet", "rings", "symbols", "dangers", "schemes", "chart")
)
PIN_IMAGES = {
    "iconUrl": "marker-icon.png",
    "iconRetinaUrl": "marker-icon-2x.png",
    "shadowUrl": "marker-shadow.png",
}


class Overlay(MacroElement):
    """A chart with a panel beside it. `draw` names the script's function, which is given `data`."""

    def __init__(
        self, *, panel: str, style: str, modules: Sequence[str], draw: str, data: object
    ) -> None:
        super().__init__()
        self._name = "Overlay"
        self._panel = _own_file(panel)
        self._style = _own_file("page/chart.css") + _own_file(style)
        self._script = bundle(modules)
        self._draw = draw
        self._data = _script_safe(data)

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]  # as in MacroElement
        page, view = self.get_root(), self._parent
        assert isinstance(page, Figure) and view is not None
        call = f"const shown = {self._draw}({view.get_name()}, {self._data});"
        page.header.add_child(_Verbatim(f"<style>{self._style}</style>"), name="overlay")
        page.html.add_child(_Verbatim(self._panel), name="overlay")
        page.script.add_child(_Verbatim(f"{self._script}\n{call}"), name="overlay")
        others = [each for each in _descendants(view) if each is not self]
        for name, needed in _needs_of(others):
            page.header.add_child(needed, name=name)


def offline_map(overlay: Overlay, *, title: str, generator: str) -> folium.Map:
    view = folium.Map(tiles=None, zoom_control="topright", zoom_snap=0.25)
    view.default_js, view.default_css = [], []  # these are links to other hosts
    view.glyphicons_css = ""
    view._id = "fleetroute"  # random by default; the same plan should give the same file
    page = Figure(title=html.escape(title))
    page.add_child(view)
    for text in (
        f'<meta name="generator" content="{generator}">',
        f"<style>{_library_file(leaflet.BASE_DIR, 'leaflet.css')}</style>",
        f"<script>{_library_file(leaflet.BASE_DIR, 'leaflet.js')}</script>",
    ):
        page.header.add_child(_Verbatim(text))
    view.add_child(overlay)
    return view


def bundle(modules: Sequence[str]) -> str:
    """The modules as one script, since a page cannot import from inside itself."""
    script = "\n".join(map(_own_file, modules))
    return re.sub(r"^import [^;]*;\n|^export ", "", script, flags=re.MULTILINE)


class _Verbatim(Element):
    """Text that goes into the page as it is. A plain Element would run it as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **kwargs: Any) -> str:
        return self._text


def _descendants(parent: Element) -> Iterator[Element]:
    for child in parent._children.values():
        yield child
        yield from _descendants(child)


def _needs_of(layers: Sequence[Element]) -> Iterator[tuple[str, Element]]:
    """What folium's own layers take for granted. A map without them is spared the weight."""
    if not layers:
        return
    script = _library_file(jquery.BASE_DIR, "jquery.min.js")
    yield "jquery", _Verbatim(f"<script>{script}</script>")
    pins = json.dumps({option: _image_address(name) for option, name in PIN_IMAGES.items()})
    options = f"{{ ...L.Icon.Default.prototype.options, ...{pins} }}"
    script = f"L.Marker.prototype.options.icon = L.icon({options});"
    yield "pins", _Verbatim(f"<script>{script}</script>")
    if any(isinstance(getattr(layer, "icon", layer), folium.Icon) for layer in layers):
        yield "glyphicons", _Verbatim(f"<style>{getattr(folium.Map, 'glyphicons_css', '')}</style>")
        for links, link in (
            (folium.Map.default_js, JavascriptLink),
            (folium.Map.default_css, CssLink),
        ):
            yield from ((name, link(url)) for name, url in links if re.match("awesome|glyph", name))


def _image_address(name: str) -> str:
    image = Path(leaflet.BASE_DIR, "images", name).read_bytes()
    return f"data:image/png;base64,{base64.b64encode(image).decode()}"


def _script_safe(data: object) -> str:
    """JSON in which no text can end the script element or open a comment in it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def _library_file(folder: str, name: str) -> str:
    return Path(folder, name).read_text(encoding="utf-8").partition("//# sourceMappingURL")[0]


def _own_file(path: str) -> str:
    return files("fleetroute.write.map").joinpath(path).read_text(encoding="utf-8")
