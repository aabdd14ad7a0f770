"""Lines that cannot be sailed straight from point to point."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from fleetroute.chart.chart import Chart
from fleetroute.chart.describe import Surroundings
from fleetroute.common.geodesy import METRES_PER_NM, length_m
from fleetroute.common.messages import first_few, quoted
from fleetroute.network.legs import Leg
from fleetroute.result.narrows import SailedLeg

# A leg that is longer than the geodesic by less than these is straight, but for rounding.
BENT_M, BENT_SHARE = 0.5, 2e-6
MOST_NAMED = 5


def bent_line_warnings(chart: Chart, legs: Sequence[SailedLeg]) -> Iterator[str]:
    bent: dict[str, list[Leg]] = defaultdict(list)
    for sailed in legs:
        if sailed.line and _excess_m(sailed.leg) > max(BENT_M, BENT_SHARE * sailed.leg.length_m):
            bent[sailed.line].append(sailed.leg)
    extra_m = {name: sum(map(_excess_m, own)) for name, own in bent.items()}
    names, surroundings = sorted(bent, key=lambda name: -extra_m[name]), Surroundings(chart)
    for name in names[:MOST_NAMED]:
        obstacle = surroundings.nearest_obstacle(max(bent[name], key=_excess_m).line[[0, -1]])
        extra_nm = extra_m[name] / METRES_PER_NM
        extra = f"{extra_nm:,.1f} nm" if extra_nm >= 0.1 else f"{extra_m[name]:.0f} m"
        yield (
            f"The line {quoted(name)} has to bend round {obstacle}, which makes it {extra} longer. "
            "The bend counts as work. If it should not, move the line's points or split it in two."
        )
    if rest := names[MOST_NAMED:]:
        yield f"More lines have to bend, by less: {first_few([quoted(name) for name in rest])}."


def _excess_m(leg: Leg) -> float:
    return leg.length_m - length_m(leg.line[[0, -1]])
