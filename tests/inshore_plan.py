"""A plan built by hand: through a narrows, up a river that the coastline lacks, and back."""

import numpy as np
from shapely import box

from fleetroute.chart.sources.fairways import open_fairways
from fleetroute.common.geodesy import length_m
from fleetroute.public_plan import Plan
from fleetroute.read.area import FairwayEntry
from fleetroute.result.plan import Approach, FairwayPart, Narrows, Place, Stop, VesselPlan
from tests.coasts import Coast

LAND = [box(0, -9000, 20_000, 9000), box(-4200, 80, -3800, 9000), box(-4200, -9000, -3800, -80)]
RIVER_NAME = 'Elv <&"> Река'
RIVER = [(-1000, 0), (2000, 0), (3000, 1500), (5000, 1700), (15_000, -2000)]
BRANCH = [(3000, 1530), (2500, 6000)]


def fairway(coast, name, xy):
    entry = FairwayEntry(name=name, line=coast.lonlat(xy)[:, ::-1].tolist())
    return open_fairways([entry])[0][0]


def inshore_plan(origin=(5.0, 60.0)):
    """The plan, and its coast."""
    coast = Coast(LAND, origin)
    river = fairway(coast, RIVER_NAME, RIVER)
    coast.chart.fairways = river, fairway(coast, "Branch", BRANCH)
    sea = coast.lonlat([(-8000, 2000), (-4450, 0), (-3550, 0)])
    out = np.vstack([sea, river.line])
    nm, turn = length_m(out) / 1852, len(out) - 1
    home, quay = ((lat, lon, 0.0, lat, lon) for lon, lat in out[[0, -1]].tolist())
    voyage = VesselPlan(
        "Terna",
        *(Place(*home), Place(*home), 10.0, 0.0, nm / 5, 2 * nm),
        activities=(Stop(*quay, "Quay", nm / 10, 0.0, nm / 10, nm, 0.0, {}, _rows=(turn, turn)),),
        approaches=tuple(Approach(80.0, 900.0, way) for way in (sea[1:], sea[:0:-1])),
        lonlat=np.vstack([out, out[-2::-1]]),
        fairways=tuple(
            FairwayPart(RIVER_NAME, length_m(way), way) for way in (river.line, river.line[::-1])
        ),
    )
    lon, lat = coast.lonlat([(-4000, 0)])[0].tolist()
    narrows = Narrows(lat, lon, 160.4, 9.26, True, ("Terna",))
    figures = nm / 5, True, nm / 5, nm / 5, 2 * nm
    plan = Plan("River", "auto", None, *figures, (voyage,), (), (), coast.chart, narrows=(narrows,))
    return plan, coast
