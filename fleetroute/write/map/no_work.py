"""The `no_work` areas, as the map draws them."""

import math
from collections.abc import Iterator
from typing import Any

from fleetroute.job.no_work import no_work_areas
from fleetroute.result.plan import PlanData
from fleetroute.write.dates import date_at
from fleetroute.write.map.coast import named_rings
from fleetroute.write.map.nearby import Box


def no_work_rows(plan: PlanData, box: Box) -> Iterator[dict[str, Any]]:
    if not plan._area:
        return
    # A replan keeps the first plan's clock, whatever the area file's `depart` has become.
    for area in no_work_areas(plan._area.model_copy(update={"depart": plan.depart})):
        ends = {"from": area.from_h, "until": area.until_h}
        known = {word: hour for word, hour in ends.items() if math.isfinite(hour)}
        period = " ".join(f"{word} {_time_text(plan, hour)}" for word, hour in known.items())
        hours = {f"{word}_h": known.get(word) for word in ends}
        for layer in area.layers:
            for name, rings in named_rings(layer, box):
                yield {"name": name, "rings": rings, "period": period or "at any time", **hours}


def _time_text(plan: PlanData, hour: float) -> str:
    date = date_at(plan, hour, plan.timezone, to_minute=True)
    return f"{date:%Y-%m-%d %H:%M}" if date else f"{hour:g} h"
