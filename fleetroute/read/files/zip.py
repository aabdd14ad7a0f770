"""The one opener of zip archives. Members are read into memory, never unpacked by their names."""

import io
import zipfile
import zlib
from pathlib import PurePosixPath

from fleetroute.errors import InputError
from fleetroute.limits import MAX_ARCHIVE_MEMBERS, MAX_UNPACKED_BYTES

ZIP_MARK = b"PK\x03\x04"
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)
# Python unpacks the other methods without a bound on the memory that they take.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


class Archive:
    """A zip archive that is within the limits."""

    def __init__(self, data: bytes, place: str) -> None:
        self.place = place
        if data.count(b"PK\x01\x02") > MAX_ARCHIVE_MEMBERS:  # the mark of each one's entry
            raise InputError(f"{place}: holds over {MAX_ARCHIVE_MEMBERS:,} files. Zip fewer.")
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE as error:
            raise self._damaged(error) from None
        members = self._zip.infolist()
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{place}: unpacks past the limit of {MAX_UNPACKED_BYTES / 1e6:g} MB. "
                "Leave out what is not needed, or split it."
            )
        if any(member.compress_type not in _METHODS for member in members):
            raise InputError(f"{place}: is packed in an unusual way. Zip it again with Deflate.")

    def names(self, *suffixes: str) -> list[str]:
        """The members that end in one of these, less the hidden copies that macOS adds."""
        return [
            name
            for name in self._zip.namelist()
            if name.lower().endswith(suffixes) and not PurePosixPath(name).name.startswith("._")
        ]

    def read(self, name: str) -> bytes:
        """A member's content. One that is longer than it claims to be fails its checksum."""
        try:
            with self._zip.open(name) as member:
                return member.read(self._zip.getinfo(name).file_size + 1)
        except _DAMAGE as error:
            raise self._damaged(error) from None

    def _damaged(self, error: Exception) -> InputError:
        return InputError(f"{self.place}: is damaged or locked ({error}). Save it again.")
