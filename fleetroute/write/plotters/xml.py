"""What the XML formats share."""

from xml.etree import ElementTree

from fleetroute.write.plotters.waypoints import Waypoint
from fleetroute.write.precision import DEGREES


def position(point: Waypoint) -> dict[str, str]:
    """The attributes of a position. The schemas allow no exponent."""
    return {"lat": f"{point.lat:.{DEGREES}f}", "lon": f"{point.lon:.{DEGREES}f}"}


def document(root: ElementTree.Element) -> bytes:
    ElementTree.indent(root)
    body = ElementTree.tostring(root, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'.encode()
