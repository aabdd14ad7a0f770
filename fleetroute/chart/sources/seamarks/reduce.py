"""An OpenStreetMap file, reduced once to what counts."""

from pathlib import Path

from fleetroute.chart.cache import Cache
from fleetroute.chart.sources.seamarks.marks import SeamarkFile


def read_seamarks(path: Path, cache: Cache) -> SeamarkFile:
    raise NotImplementedError
