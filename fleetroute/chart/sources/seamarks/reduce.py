"""An OpenStreetMap file, reduced once to what counts."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from fleetroute.chart.cache import Cache
from fleetroute.chart.sources.seamarks import stored
from fleetroute.chart.sources.seamarks.drawing import draw
from fleetroute.chart.sources.seamarks.features import feature_objects
from fleetroute.chart.sources.seamarks.marks import SeamarkFile
from fleetroute.chart.sources.seamarks.tags import CROWDED_KEYS, SELECTORS, meaning_of
from fleetroute.common.arrays import Floats
from fleetroute.common.garbage import collector_paused
from fleetroute.common.progress import stage
from fleetroute.read.osm.elements import Box, Wanted
from fleetroute.read.osm.locate import locate
from fleetroute.read.osm.osm_file import open_osm


def read_seamarks(path: Path, cache: Cache) -> SeamarkFile:
    """What counts in a file of any form. The file is read only if the cache does not have it."""
    key = stored.cache_key(path)
    if content := cache.read_tile(key):
        return stored.from_bytes(content, path)
    file = _reduce(path)
    cache.write_tile(key, stored.to_bytes(file, path))
    return file


def _reduce(path: Path) -> SeamarkFile:
    place, title = str(path), f"Reading {path.name}"
    with collector_paused():
        with stage(title):
            source = open_osm(path)
        if isinstance(source, list):
            objects, header = feature_objects(source, place)
        else:
            objects = locate(source, _wanted(), place, title)
            header = source.header
        with stage(f"{title}: shapes"):
            marks, warnings = draw(objects, place)
    boxes = _within_world(header.boxes)
    return SeamarkFile(path.name, marks, header.dated, boxes, (*header.warnings, *warnings))


def _wanted() -> Wanted:
    """An object that fits a selector has each of its keys, so the first is enough to look for."""
    firsts = [next(iter(selector.values.items())) for selector in SELECTORS]
    return Wanted(
        frozenset(key for key, _ in firsts if key not in CROWDED_KEYS),
        frozenset(
            (key, spelling)
            for key, values in firsts
            if key in CROWDED_KEYS
            for value in values
            for spelling in (value, value.capitalize(), value.upper())
        ),
        lambda tags: meaning_of(tags) is not None,
    )


def _within_world(boxes: Iterable[Box]) -> Floats:
    """A box across the antimeridian has its east less than its west, or a side past ±180."""
    parts = []
    for west, south, east, north in boxes:
        for turn in (-360.0, 0.0, 360.0):
            far = east + turn + (360.0 if east < west else 0.0)
            parts.append((max(west + turn, -180), max(south, -90), min(far, 180), min(north, 90)))
    table = np.array(parts, dtype=float).reshape(-1, 4)
    return table[(table[:, :2] < table[:, 2:]).all(axis=1)]
