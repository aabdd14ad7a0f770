"""What every format is read into."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from fleetroute.errors import InputError
from fleetroute.limits import MAX_VECTOR_BYTES

SAVE_AGAIN = "Save the shapes themselves as GeoJSON, GeoPackage, KML or a shapefile."


class UnknownFormatError(InputError):
    """The text is sound XML or JSON, but is not GPX, KML, RTZ or GeoJSON."""


class Scope(NamedTuple):
    """How much to read. `pick` names one layer, given all and those that may hold sites."""

    max_bytes: int = MAX_VECTOR_BYTES
    max_features: int | None = None
    pick: Callable[[list[str], list[str]], str] | None = None
    needs_properties: bool = False
    lines_are_sites: bool = False


class Part(NamedTuple):
    """A Point, LineString or Polygon. Only a polygon has more than one ring: its holes.

    Positions are east first and unchecked, so that a fault in a part that is not used stops nobody.
    """

    kind: str
    rings: list[Any]
    vertices: Sequence["Feature"] = ()  # the points of a line, where each has properties


class Feature(NamedTuple):
    """Binary formats give a shapely geometry, and text gives parts. Ask for either."""

    place: str
    properties: dict[str, Any]
    geometry: Any
    role: str = ""  # "Route" or "Track", in a plotter's file

    def parts(self) -> list[Part]:
        if isinstance(self.geometry, list):
            return self.geometry
        return [] if self.geometry is None else list(_shapely_parts(self.geometry))

    def shape(self) -> Any:
        """The shapely geometry, or None."""
        import shapely

        if not isinstance(self.geometry, list):
            return self.geometry
        try:
            shapes = [_shape(part) for part in self.geometry if part.rings not in ([], [[]])]
        except (ValueError, TypeError, LookupError, OverflowError, shapely.errors.GEOSException):
            raise InputError(
                f"{self.place}: the coordinates of this shape are too few or not numbers. "
                "Write each corner as longitude,latitude."
            ) from None
        return shapes[0] if len(shapes) == 1 else shapely.GeometryCollection(shapes)


class FeatureLayer(NamedTuple):
    """One layer of a file. `crs` is the pyproj CRS that the file declares, if it declares one."""

    place: str
    format: str  # GeoJSON, GPX, KML, RTZ, GeoPackage, shapefile, or "other"
    features: list[Feature]
    crs: Any = None
    name: str = ""
    links: Sequence[str] = ()  # the places that point to data elsewhere, which was not read
    warnings: Sequence[str] = ()

    @property
    def defaults_to_wgs84(self) -> bool:
        return self.format in ("GeoJSON", "GPX", "KML", "RTZ")


def link_refused(place: str) -> InputError:
    return InputError(
        f"{place}: points to data elsewhere, and links are not followed. {SAVE_AGAIN}"
    )


def unreadable(place: str, cause: object) -> InputError:
    return InputError(f"{place}: cannot be read as a file of shapes ({cause}). {SAVE_AGAIN}")


def _shapely_parts(shape: Any) -> Iterator[Part]:
    import shapely

    if isinstance(shape, shapely.Point | shapely.LineString):
        kind = "Point" if isinstance(shape, shapely.Point) else "LineString"
        yield Part(kind, [shapely.get_coordinates(shape).tolist()])
    elif isinstance(shape, shapely.Polygon):
        yield Part("Polygon", [list(ring.coords) for ring in shapely.get_rings(shape)])
    else:
        yield from (part for member in shape.geoms for part in _shapely_parts(member))


def _shape(part: Part) -> Any:
    import shapely

    # In text, a longer position is several that have run together.
    if any(len(xy) > 3 and isinstance(xy[0], str) for ring in part.rings for xy in ring):
        raise ValueError(part)
    first, *holes = ([(float(xy[0]), float(xy[1])) for xy in ring] for ring in part.rings)
    if not first:
        raise ValueError(part)
    if part.kind == "Polygon":
        return shapely.polygons(first, [shapely.linearrings(hole) for hole in holes] or None)
    return {"Point": shapely.multipoints, "LineString": shapely.linestrings}[part.kind](first)
