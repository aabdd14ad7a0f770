"""The forecast for the map: a coarse grid of bytes, by hour, row and column."""

import base64
import math
from typing import Any

import numpy as np

from fleetroute.common.arrays import Singles
from fleetroute.common.geodesy import KNOT_MS, wrap_degrees
from fleetroute.result.plan import PlanData
from fleetroute.write.map.nearby import Box

MOST_HOURS = 169
MOST_NODES = 250_000  # in all hours together
MOST_COLUMNS_AND_ROWS = 80
NO_VALUE = 255


def forecast_data(plan: PlanData, view: Box) -> dict[str, Any] | None:
    if not plan.forecast:
        return None
    forecast, first_h = plan.forecast._source, plan.replanned_at_h or 0.0
    hours = np.unique(forecast.hours.clip(first_h, max(plan.tmax_h, first_h)))
    hours = hours[np.unique(np.linspace(0, len(hours) - 1, MOST_HOURS).round().astype(int))]
    side = min(int(math.sqrt(MOST_NODES / len(hours))), MOST_COLUMNS_AND_ROWS)
    lon, lat = np.meshgrid(*np.linspace(view[:2], view[2:], side).T)
    found = forecast.sample(np.column_stack([wrap_degrees(lon.ravel()), lat.ravel()]), hours)
    return {
        "box": view,
        "side": side,
        "hours": hours.tolist(),
        "east_kn": _packed(found.current_east_ms / KNOT_MS),
        "north_kn": _packed(found.current_north_ms / KNOT_MS),
        "wave_m": _packed(found.wave_height_m),
    }


def _packed(values: Singles) -> dict[str, Any] | None:
    """A value is `least` + `step` × its byte."""
    if np.isnan(values).all():
        return None
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    step = (most - least) / (NO_VALUE - 1) or 1.0
    levels = np.nan_to_num(((values.T - least) / step).round(), nan=NO_VALUE).astype(np.uint8)
    text = base64.b64encode(levels.tobytes()).decode()
    return {"least": least, "most": most, "step": step, "bytes": text}
