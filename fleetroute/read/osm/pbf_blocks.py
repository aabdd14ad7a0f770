"""A PBF file cut into small whole files, each with the header and a run of the blocks."""

from collections.abc import Iterator
from pathlib import Path
from typing import IO, NamedTuple

from fleetroute.read.osm.packing import unpacked
from fleetroute.read.osm.refusals import damaged

BATCH_BYTES = 4_000_000
# The format's own limits.
_MOST_LABEL_BYTES = 64 * 1024
_MOST_BLOB_BYTES = 32 * 1024 * 1024
_SIZE_FIELD = 3


class Batch(NamedTuple):
    blocks: list[bytes]  # the header first
    share_read: float


def is_pbf(head: bytes) -> bool:
    return head[4:15] == b"\n\tOSMHeader"


def batches(path: Path) -> Iterator[Batch]:
    """At least one, and the same ones each time."""
    with unpacked(path) as stream:
        header = _block(stream.content, str(path))
        blocks, size_bytes = [header], 0
        while block := _block(stream.content, str(path)):
            if size_bytes >= BATCH_BYTES:
                yield Batch(blocks, stream.share_read)
                blocks, size_bytes = [header], 0
            blocks.append(block)
            size_bytes += len(block)
        yield Batch(blocks, 1.0)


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
