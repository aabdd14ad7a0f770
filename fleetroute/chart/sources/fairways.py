"""Fairways: lines that the user knows to be navigable, whatever the coastline says."""

from typing import NamedTuple

from fleetroute.common.arrays import Floats

FAIRWAY_STEP_M = 200.0


class Fairway(NamedTuple):
    """`line` is in degrees within ±180, with points at most FAIRWAY_STEP_M apart."""

    name: str
    line: Floats
