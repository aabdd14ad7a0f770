"""What a skipper should know where a route follows a fairway, and the chart has seamarks."""

from collections import Counter
from collections.abc import Iterator, Sequence

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.common.geodesy import METRES_PER_NM
from fleetroute.common.messages import first_few, quoted
from fleetroute.result.plan import VesselPlan


def waterway_warnings(chart: Chart, voyages: Sequence[VesselPlan]) -> Iterator[str]:
    parts = [part for voyage in voyages for part in voyage.fairways if part.length_m]
    mapped = {fairway.name for fairway in chart.fairways if fairway.is_mapped}
    sailed_m: Counter[str] = Counter()
    for part in parts:
        sailed_m[part.name] += round(part.length_m)
    if names := [name for name, _ in sailed_m.most_common() if name in mapped]:
        longest = max((p for p in parts if p.name in mapped), key=lambda part: part.length_m)
        lon, lat = longest.lonlat[len(longest.lonlat) // 2]
        yield (
            f"The routes follow {sum(sailed_m[name] for name in names) / METRES_PER_NM:,.1f} nm "
            f"of mapped waterways: {first_few([quoted(name) for name in names])}. Their depths, "
            "locks, bridges and speed limits are not known, so check the official chart. To close "
            f"one, add a circle to chart.avoid, like `{{centre: [{lat:.4f}, {lon:.4f}], "
            "radius_nm: 0.2}`."
        )
    surroundings = Surroundings(chart)
    passed = {
        f"{quoted(part.name)} passes {dangers}": None
        for part in parts
        if (dangers := surroundings.dangers_near(part.lonlat, chart.clearance_m))
    }
    if passed:
        yield (
            f"A fairway is followed inside the clearance of {chart.clearance_m:g} m from dangers: "
            f"{first_few(list(passed), '. ')}."
        )
