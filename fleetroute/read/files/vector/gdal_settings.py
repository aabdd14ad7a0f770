"""GDAL takes settings from the environment, where those made for other work would change a read."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

# GDAL's own defaults, for each setting that moves a shape, loses one or changes a value.
DEFAULTS = {
    "GML_CONSIDER_EPSG_AS_URN": "NO",
    "GML_FACE_HOLE_NEGATIVE": "NO",
    "GML_GET_SECONDARY_GEOM": "NO",
    "GML_INVERT_AXIS_ORDER_IF_LAT_LONG": "YES",
    "GML_READ_MODE": "STANDARD",
    "GML_SKIP_CORRUPTED_FEATURES": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_SRS_DIMENSION_IF_MISSING": "0",
    "GML_SWAP_COORDINATES": "AUTO",
    "OGR_ARC_MAX_GAP": "0",
    "OGR_ARC_STEPSIZE": "4",
    "OGR_ORGANIZE_POLYGONS": "",
    "OGR_S57_OPTIONS": "",
    "S57_PROFILE": "",
}
_LOCK = threading.RLock()  # the settings belong to the whole process


@contextmanager
def default_settings() -> Iterator[None]:
    """Read as if nothing were set, then give the calling program its settings back."""
    import pyogrio

    with _LOCK:
        before = {name: pyogrio.get_gdal_config_option(name) for name in DEFAULTS}
        pyogrio.set_gdal_config_options(DEFAULTS)
        try:
            yield
        finally:
            # What came from the environment is left to come from there again.
            pyogrio.set_gdal_config_options(dict.fromkeys(DEFAULTS))
            for name, value in before.items():
                if pyogrio.get_gdal_config_option(name) != value:
                    pyogrio.set_gdal_config_options({name: value})
