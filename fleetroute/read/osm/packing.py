"""A file's content as a stream, whether it is plain or packed with gzip, bzip2 or zip."""

import bz2
import gzip
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple

from fleetroute.errors import InputError
from fleetroute.limits import MAX_ARCHIVE_MEMBERS
from fleetroute.read.files.text import read_head
from fleetroute.read.files.zip import ZIP_MARK
from fleetroute.read.osm.elements import damaged

_GZIP_MARK = b"\x1f\x8b"
_BZIP2_MARK = b"BZh"
_OSM_SUFFIXES = (".osm", ".pbf", ".osc", ".osh")
_TEXT_SUFFIXES = (".xml", ".json")  # which may also be the notes that go with shapes
_SHAPE_SUFFIXES = (".shp", ".kml", ".geojson", ".gpkg", ".fgb", ".gml", ".gpx")


class Stream(NamedTuple):
    content: IO[bytes]
    file: IO[bytes]
    size_bytes: int

    @property
    def share_read(self) -> float:
        return self.file.tell() / max(self.size_bytes, 1)

    @property
    def is_packed(self) -> bool:
        return self.content is not self.file


@contextmanager
def unpacked(path: Path) -> Iterator[Stream]:
    """A zip archive of shapes is given as it is."""
    head = read_head(path, 4)
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            content: Any = file
            if head.startswith(_GZIP_MARK):
                content = stack.enter_context(gzip.open(file))
            elif head.startswith(_BZIP2_MARK):
                content = stack.enter_context(bz2.open(file))
            elif head == ZIP_MARK and (member := _member(file, str(path))):
                content = stack.enter_context(member)
            yield Stream(content, file, path.stat().st_size)
    except (OSError, EOFError, zlib.error, zipfile.BadZipFile) as error:
        raise damaged(str(path), error) from None


def _member(file: IO[bytes], place: str) -> IO[bytes] | None:
    try:
        archive = zipfile.ZipFile(file)
        names = [n for n in archive.namelist() if not PurePosixPath(n).name.startswith("._")]
        found = _osm_names(names) if len(names) <= MAX_ARCHIVE_MEMBERS else []
        member = archive.open(found[0]) if len(found) == 1 else None
    except (RuntimeError, ValueError) as error:  # locked, or packed in an unknown way
        raise damaged(place, error) from None
    if len(found) > 1:
        raise InputError(f"{place}: holds {len(found)} files of data. Unpack it, and list them.")
    if not member:
        file.seek(0)
    elif archive.getinfo(found[0]).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{place}: is packed in an unusual way. Zip it again with Deflate.")
    return member


def _osm_names(names: list[str]) -> list[str]:
    def ending(suffixes: tuple[str, ...]) -> list[str]:
        return [name for name in names if name.lower().endswith(suffixes)]

    return ending(_OSM_SUFFIXES) or ([] if ending(_SHAPE_SUFFIXES) else ending(_TEXT_SUFFIXES))
