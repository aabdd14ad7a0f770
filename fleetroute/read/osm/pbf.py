"""PBF, through pyosmium, whose filters keep the roads and houses out of Python.

pyosmium is given only bytes: it would take some names for a URL or for the standard input.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from itertools import groupby, islice
from pathlib import Path
from typing import IO, Any

import osmium

from fleetroute.common.progress import Update
from fleetroute.errors import InputError
from fleetroute.read.osm.elements import (
    KINDS,
    NOWHERE,
    Element,
    Header,
    LonLat,
    Wanted,
    damaged,
    day,
    history_file,
)
from fleetroute.read.osm.packing import unpacked

# An id filter is a bitmap that takes 4 MB for each page of ids that it touches.
IDS_IN_PAGE = 2**25
PAGES_IN_FILTER = 64
_FILTERED_IDS = range(2**44)  # it takes no negative id, and has a table as long as the largest
_KIND_OF_LETTER = {kind[0]: kind for kind in KINDS}
_ENTITIES = {"node": osmium.osm.NODE, "way": osmium.osm.WAY}

Rank = tuple[int, int]  # of an object in a sorted file: its kind, then its id

BATCH_BYTES = 4_000_000
# The format's own limits.
_MOST_LABEL_BYTES = 64 * 1024
_MOST_BLOB_BYTES = 32 * 1024 * 1024
_SIZE_FIELD = 3


class PbfScanner:
    def __init__(self, path: Path) -> None:
        self.header = Header()
        self._path = path
        self._is_sorted = False
        self._first_ranks: list[Rank | None] = []  # of each batch

    def tagged(self, wanted: Wanted, update: Update) -> Iterator[Element]:
        # Filters in a chain must all pass, so each of these needs a pass of its own.
        filters = osmium.filter.KeyFilter(*wanted.keys), osmium.filter.TagFilter(*wanted.tags)
        with self._refusing_damage():
            for blocks, share in _batches(self._path):
                if not self._first_ranks:
                    self._read_header(blocks[0])
                self._first_ranks.append(self._first_rank(blocks))
                for one in filters:
                    for found in self._objects(blocks, osmium.osm.OBJECT, one):
                        if wanted.keeps(tags := _tags(found)):
                            yield _element(found, tags)
                update(share, "")

    def with_ids(self, kind: str, ids: Collection[int], update: Update) -> Iterator[Element]:
        """Look where a sorted file has them. Most files are sorted, though not all say so."""
        missing, ordered = set(ids), sorted(filter(_FILTERED_IDS.__contains__, ids))
        with self._refusing_damage():
            for number, (blocks, share) in enumerate(_batches(self._path)):
                for group in _groups(self._likely_ids(number, kind, ordered)):
                    yield from self._take(blocks, kind, missing, osmium.filter.IdFilter(group))
                update(share, "")
            if not all(map(_FILTERED_IDS.__contains__, missing)):
                yield from self._take_anywhere(kind, missing, update)
            elif not self._is_sorted:
                for group in _groups(sorted(missing)):
                    yield from self._take_anywhere(
                        kind, missing, update, osmium.filter.IdFilter(group)
                    )

    def _likely_ids(self, batch: int, kind: str, ids: list[int]) -> list[int]:
        def rank(id: int) -> Rank:
            return KINDS.index(kind), id

        if (first := self._first_ranks[batch]) is None:
            return []
        last = next(filter(None, self._first_ranks[batch + 1 :]), (len(KINDS), 0))
        return ids[bisect_left(ids, first, key=rank) : bisect_right(ids, last, key=rank)]

    def _take_anywhere(
        self, kind: str, missing: set[int], update: Update, *filters: Any
    ) -> Iterator[Element]:
        for blocks, share in _batches(self._path):
            yield from self._take(blocks, kind, missing, *filters)
            update(share, "")

    def _take(
        self, blocks: Sequence[bytes], kind: str, missing: set[int], *filters: Any
    ) -> Iterator[Element]:
        for found in self._objects(blocks, _ENTITIES[kind], *filters):
            if found.id in missing:
                missing.remove(found.id)
                yield _element(found, _tags(found))

    def _objects(self, blocks: Sequence[bytes], entities: Any, *filters: Any) -> Iterator[Any]:
        data = b"".join(blocks)  # must outlive the reader, which does not copy it
        with osmium.io.Reader(osmium.io.FileBuffer(data, "pbf"), entities) as reader:
            yield from osmium.OsmFileIterator(reader, *filters)

    def _first_rank(self, blocks: Sequence[bytes]) -> Rank | None:
        for block in blocks[1:]:
            for found in self._objects([blocks[0], block], osmium.osm.OBJECT):
                return KINDS.index(_KIND_OF_LETTER[found.type_str()]), found.id
        return None

    def _read_header(self, block: bytes) -> None:
        buffer = osmium.io.FileBuffer(block, "pbf")
        with osmium.io.Reader(buffer, osmium.osm.NOTHING) as reader:
            header = reader.header()
        if header.has_multiple_object_versions:
            raise history_file(str(self._path))
        if (box := header.box()).valid():
            self.header.boxes.append((*_position(box.bottom_left), *_position(box.top_right)))
        self.header.dated = day(header.get("osmosis_replication_timestamp"))
        self._is_sorted = header.get("sorting") == "Type_then_ID"

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except (RuntimeError, ValueError, IndexError) as error:
            raise damaged(str(self._path), error) from None


def _groups(ids: list[int]) -> Iterator[list[int]]:
    """Sorted ids, in groups that each make a filter of bounded size."""
    pages = [list(page) for _, page in groupby(ids, lambda id: id // IDS_IN_PAGE)]
    for start in range(0, len(pages), PAGES_IN_FILTER):
        yield [id for page in pages[start : start + PAGES_IN_FILTER] for id in page]


def _all(items: Any) -> Iterator[Any]:
    """pyosmium ends a list with a C++ exception, which costs more than reading a short one."""
    return islice(items, len(items))


def _tags(found: Any) -> dict[str, str]:
    return dict(_all(found.tags))


def _position(location: Any) -> LonLat:
    return (location.lon, location.lat) if location.valid() else NOWHERE


def _element(found: Any, tags: dict[str, str]) -> Element:
    element = Element(_KIND_OF_LETTER[found.type_str()], found.id, tags)
    element.dated = day(found.timestamp) if tags else None
    if element.kind == "node":
        element.positions = [_position(found.location)]
    elif element.kind == "way":
        for node in _all(found.nodes):
            element.refs.append(node.ref)
            element.positions.append(_position(node.location))  # some files have them here
    else:
        element.members = [
            Element(_KIND_OF_LETTER[member.type], member.ref, role=member.role)
            for member in _all(found.members)
        ]
    return element


def _batches(path: Path) -> Iterator[tuple[list[bytes], float]]:
    """Small whole files, each the header and a run of the blocks, with the share read so far.

    There is at least one, and they are the same each time.
    """
    with unpacked(path) as stream:
        header = _block(stream.content, str(path))
        blocks, size_bytes = [header], 0
        while block := _block(stream.content, str(path)):
            if size_bytes >= BATCH_BYTES:
                yield blocks, stream.share_read
                blocks, size_bytes = [header], 0
            blocks.append(block)
            size_bytes += len(block)
        yield blocks, 1.0


def _block(file: IO[bytes], place: str) -> bytes:
    """A block is the length of a label, the label, and a blob of the size that the label gives."""
    start = file.tell()
    if not (prefix := file.read(4)):
        return b""
    label_bytes = int.from_bytes(prefix)
    label = file.read(min(label_bytes, _MOST_LABEL_BYTES))
    blob_bytes = _blob_bytes(label)
    blob = file.read(min(blob_bytes, _MOST_BLOB_BYTES))
    if not blob or (len(label), len(blob)) != (label_bytes, blob_bytes):
        raise damaged(place, f"the block at byte {start:,} is not whole")
    return prefix + label + blob


def _blob_bytes(label: bytes) -> int:
    """The label is a protobuf message of numbers and strings. 0 if it gives no size."""
    rest = iter(label)
    while key := _varint(rest):
        value = _varint(rest)
        if key == _SIZE_FIELD << 3:
            return value
        if key & 7:  # a string, and the value is its length
            for _ in zip(range(value), rest, strict=False):
                pass
    return 0


def _varint(rest: Iterator[int]) -> int:
    value = 0
    for shift, byte in zip(range(0, 64, 7), rest, strict=False):
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            break
    return value
