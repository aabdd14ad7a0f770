"""A reduced file in the cache: one line of JSON with the columns, then the shapes as WKB."""

import json
import zlib
from contextlib import suppress
from datetime import date
from pathlib import Path

import numpy as np
import shapely

from fleetroute.chart.sources.seamarks import tags
from fleetroute.chart.sources.seamarks.marks import Marks, SeamarkFile

VERSION = 2  # raise it when the same file and tag rules give other marks or warnings
_SIDECARS = (".shx", ".dbf", ".prj", ".cpg")


def cache_key(path: Path) -> bytes:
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


def to_bytes(file: SeamarkFile, path: Path) -> bytes:
    """Warnings lose the path that they begin with, since the next run may spell it otherwise."""
    table = {
        "columns": [column.tolist() for column in file.marks[1:]],
        "dated": file.dated and file.dated.isoformat(),
        "boxes": file.boxes.tolist(),
        "warnings": [warning.removeprefix(str(path)) for warning in file.warnings],
    }
    shapes = shapely.GeometryCollection(list(file.marks.shapes))
    return json.dumps(table).encode() + b"\n" + shapely.to_wkb(shapes)


def from_bytes(content: bytes, path: Path) -> SeamarkFile:
    line, _, wkb = content.partition(b"\n")
    table = json.loads(line)
    columns = zip(table["columns"], Marks.of([], [])[1:], strict=True)
    return SeamarkFile(
        path.name,
        Marks(
            shapely.get_parts(shapely.from_wkb(wkb)),
            *(np.array(values, dtype=empty.dtype) for values, empty in columns),
        ),
        date.fromisoformat(table["dated"]) if table["dated"] else None,
        np.array(table["boxes"], dtype=float).reshape(-1, 4),
        tuple(f"{path}{warning}" for warning in table["warnings"]),
    )
