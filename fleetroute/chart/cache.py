"""The cache folder. Nothing in it is needed: whatever is missing or damaged is made again.

A file appears by an atomic rename, so a killed run or a second one at the same time never shows
half of one. Where the folder cannot be written, the work is just not kept.
"""

import hashlib
import os
import time
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

import platformdirs

from fleetroute.errors import InputError

VERSION = "v1"  # raise it when a cached file's layout or meaning changes
DEFAULT_TILE_LIMIT_MB = 1000.0
ABANDONED_AFTER_S = 3600
CHECK_BYTES = 4


class Cache:
    """The world's coastline indexes, and grown tiles up to a limit in size."""

    def __init__(self) -> None:
        root = os.environ.get("FLEETROUTE_CACHE_DIR") or platformdirs.user_cache_dir("fleetroute")
        self.folder = Path(root).expanduser() / VERSION
        self._tiles = self.folder / "tiles"
        self._limit_bytes = _tile_limit_mb() * 1e6

    def keep(self, path: Path, content: bytes | memoryview) -> bool:
        """Write a file whole or not at all, and say which."""
        draft = path.with_name(f"{uuid.uuid4().hex}.part")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(content)
            draft.replace(path)
        except OSError:
            with suppress(OSError):
                draft.unlink()
            return False
        return True

    def read_tile(self, key: bytes) -> bytes | None:
        """What was kept for `key`, if it is there and whole."""
        path = self._tile_path(key)
        try:
            stored = path.read_bytes()
        except OSError:
            return None
        check, content = stored[:CHECK_BYTES], stored[CHECK_BYTES:]
        if check != _check(path, content):
            return None
        with suppress(OSError):
            path.touch()  # the least recently used go first
        return content

    def write_tile(self, key: bytes, content: bytes) -> None:
        path = self._tile_path(key)
        self.keep(path, _check(path, content) + content)

    def trim(self) -> None:
        """Remove what killed runs left, and the oldest tiles past the limit."""
        # Another run may be removing the same files, or the folder may be read-only.
        with suppress(OSError):
            for draft in [*self.folder.glob("*.part"), *self._tiles.glob("*.part")]:
                if time.time() - draft.stat().st_mtime > ABANDONED_AFTER_S:
                    draft.unlink(missing_ok=True)
            stats = {path: path.stat() for path in self._tiles.glob("*.tile")}
            kept_bytes = 0
            for path in sorted(stats, key=lambda path: -stats[path].st_mtime):
                kept_bytes += stats[path].st_size
                if kept_bytes > self._limit_bytes:
                    path.unlink(missing_ok=True)

    def _tile_path(self, key: bytes) -> Path:
        return self._tiles / f"{hashlib.sha256(key).hexdigest()[:40]}.tile"


def _check(path: Path, content: bytes) -> bytes:
    """Covers the name too, so that a file cannot stand in for another."""
    return zlib.crc32(content, zlib.crc32(path.name.encode())).to_bytes(CHECK_BYTES)


def _tile_limit_mb() -> float:
    text = os.environ.get("FLEETROUTE_CACHE_MB")
    if not text:
        return DEFAULT_TILE_LIMIT_MB
    if not text.isdecimal():
        raise InputError(f"FLEETROUTE_CACHE_MB is {text!r}. Set it to a whole number of megabytes.")
    return float(text)
