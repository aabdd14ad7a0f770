"""An OpenStreetMap file, reduced once to what counts.

The cache holds it as one line of JSON with the columns, then the shapes as WKB.
"""

import json
import zlib
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np

from fleetroute.chart.cache import Cache
from fleetroute.chart.geometry import pack, unpack
from fleetroute.chart.sources.seamarks import tags
from fleetroute.chart.sources.seamarks.drawing import draw
from fleetroute.chart.sources.seamarks.features import feature_objects
from fleetroute.chart.sources.seamarks.marks import Marks, SeamarkFile
from fleetroute.chart.sources.seamarks.tags import CROWDED_KEYS, SELECTORS, meaning_of
from fleetroute.common.arrays import Floats
from fleetroute.common.garbage import collector_paused
from fleetroute.common.progress import stage
from fleetroute.read.osm.elements import Box, Wanted
from fleetroute.read.osm.locate import locate
from fleetroute.read.osm.osm_file import open_osm

VERSION = 2  # raise it when the same file and tag rules give other marks or warnings
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


def read_seamarks(path: Path, cache: Cache) -> SeamarkFile:
    """What counts in a file of any form. The file is read only if the cache does not have it."""
    key = _cache_key(path)
    if content := cache.read_tile(key):
        return _from_bytes(content, path)
    file = _reduce(path)
    cache.write_tile(key, _to_bytes(file, path))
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


def _cache_key(path: Path) -> bytes:
    """Changes with the file, with those that are read with it, and with the tag rules."""
    files = [path]
    with suppress(OSError, ValueError):  # the reader says what is wrong with the path
        if path.is_dir():
            files += sorted(path.iterdir())
        else:
            files += [path.with_suffix(s) for suffix in _SIDECARS for s in (suffix, suffix.upper())]
            files.append(Path(f"{path}-wal"))  # a GeoPackage's latest edits
    stamps = []
    for file in files:
        with suppress(OSError, ValueError):
            stat = file.stat()
            stamps.append((str(file.resolve()), stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))
    rules = zlib.crc32(Path(tags.__file__).read_bytes())
    return json.dumps(["seamarks", VERSION, rules, stamps]).encode()


def _to_bytes(file: SeamarkFile, path: Path) -> bytes:
    """Warnings lose the path that they begin with, since the next run may spell it otherwise."""
    table = {
        "columns": [column.tolist() for column in file.marks[1:]],
        "dated": file.dated and file.dated.isoformat(),
        "boxes": file.boxes.tolist(),
        "warnings": [warning.removeprefix(str(path)) for warning in file.warnings],
    }
    return json.dumps(table).encode() + b"\n" + pack(file.marks.shapes)


def _from_bytes(content: bytes, path: Path) -> SeamarkFile:
    line, _, wkb = content.partition(b"\n")
    table = json.loads(line)
    columns = zip(table["columns"], Marks.of([], [])[1:], strict=True)
    return SeamarkFile(
        path.name,
        Marks(unpack(wkb), *(np.array(values, dtype=empty.dtype) for values, empty in columns)),
        date.fromisoformat(table["dated"]) if table["dated"] else None,
        np.array(table["boxes"], dtype=float).reshape(-1, 4),
        tuple(f"{path}{warning}" for warning in table["warnings"]),
    )
