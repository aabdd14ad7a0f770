"""What the maps put inside their pages: data, Leaflet and the files in page/."""

import json
from importlib.resources import files
from pathlib import Path

from xstatic.pkg import leaflet


def script_safe(data: object) -> str:
    """JSON in which no text can end the script element or open a comment in it."""
    return json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")


def leaflet_file(name: str) -> str:
    text = Path(leaflet.BASE_DIR, name).read_text(encoding="utf-8")
    return text.partition("//# sourceMappingURL")[0]


def page_file(name: str, folder: str = "page") -> str:
    return files("fleetroute.write.map").joinpath(folder, name).read_text(encoding="utf-8")
