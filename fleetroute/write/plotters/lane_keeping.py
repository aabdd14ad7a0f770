"""Whether a thinned way does in the traffic schemes what the track did."""

import numpy as np

from fleetroute.chart.leg_curves import Drawing, densified, geodesic, rhumb
from fleetroute.chart.traffic.rule import BREACHES, Conduct, judge
from fleetroute.chart.traffic.traffic import Traffic
from fleetroute.common.arrays import Flags, Floats
from fleetroute.common.geodesy import distance_m

STEP_M = 5000.0
MOST_BREACH_M = 1.0  # a turn on the very edge of a lane is rounded to either side of it
MOST_CHANGE, MOST_CHANGE_M = 0.05, 50.0


def keep_to_lanes(old: Floats, new: Floats, traffic: Traffic) -> Flags:
    """For each window: the new way has no breach, and about the old miles of every conduct."""
    sound = np.ones(len(old), dtype=bool)
    if traffic:
        old_m = _conduct_m(old, geodesic, traffic)
        for drawing in (geodesic, rhumb):
            new_m = _conduct_m(new, drawing, traffic)
            sound &= new_m[:, BREACHES].sum(axis=1) <= MOST_BREACH_M
            sound &= (np.abs(new_m - old_m) <= MOST_CHANGE * old_m + MOST_CHANGE_M).all(axis=1)
    return sound


def _conduct_m(windows: Floats, drawing: Drawing, traffic: Traffic) -> Floats:
    """[window, conduct]. What is sailed outside the schemes is not counted."""
    lines = [densified(drawing, window, STEP_M)[0] for window in windows]
    steps = np.vstack([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
    window = np.repeat(np.arange(len(lines)), [len(line) - 1 for line in lines])
    step_m, sailed_m = distance_m(steps[:, 0], steps[:, 1]), np.zeros((len(lines), len(Conduct)))
    for scheme, own, xy in traffic.near(steps):
        spans = judge(scheme.cells, xy)
        step = own[spans.segment]
        np.add.at(sailed_m, (window[step], spans.conduct), np.ptp(spans.shares, 1) * step_m[step])
    return sailed_m
