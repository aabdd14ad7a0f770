"""A server's answers for all the boxes, checked and gathered into one Overpass JSON file."""

import json
import re
from collections import Counter
from datetime import UTC, datetime
from typing import Any

from fleetroute.chart.sources.seamarks.tags import MarkType, meaning_of
from fleetroute.common import progress
from fleetroute.common.arrays import Floats
from fleetroute.download.boxes import halves
from fleetroute.download.cover import EXTRACT_REMEDY
from fleetroute.download.query import query_for
from fleetroute.download.server import CHECK_ADDRESS, TRY_LATER, Server, page_text
from fleetroute.limits import MAX_DOWNLOAD_BYTES
from fleetroute.version import __version__

COPYRIGHT = "Data © OpenStreetMap contributors (www.openstreetmap.org), under the ODbL."
MOST_HALVINGS = 2
_TOO_HEAVY = re.compile("timed out|out of memory")
_ELEMENT_TYPES = ("node", "way", "relation")


class Answers:
    """Each element once, though it may reach into several boxes."""

    def __init__(self) -> None:
        self.counts: Counter[MarkType] = Counter()
        self.oldest: datetime | None = None
        self.size_bytes = 0
        self._copyright = COPYRIGHT
        self._lines: dict[tuple[int, int], bytes] = {}  # text takes a tenth of the memory

    def add(self, answer: dict[str, Any]) -> None:
        about = answer["osm3s"] if isinstance(answer.get("osm3s"), dict) else {}
        if moment := _moment(about.get("timestamp_osm_base")):
            self.oldest = min(moment, self.oldest or moment)
        self._copyright = str(about.get("copyright") or self._copyright)
        for element in answer["elements"]:
            key = _ELEMENT_TYPES.index(element["type"]), element["id"]
            if key not in self._lines:
                self._lines[key] = json.dumps(element, separators=(",", ":")).encode()
                self.size_bytes += len(self._lines[key]) + 2
                if meaning := meaning_of(element.get("tags", {})):
                    self.counts[meaning.type] += 1

    def as_file(self, boxes: Floats) -> bytes:
        dated = {"timestamp_osm_base": f"{self.oldest:%Y-%m-%dT%H:%M:%SZ}"} if self.oldest else {}
        head = {
            "version": 0.6,
            "generator": f"fleetroute {__version__}",
            "osm3s": dated | {"copyright": self._copyright},
            "bounds": [
                {"minlat": south, "minlon": west, "maxlat": north, "maxlon": east}
                for west, south, east, north in boxes.tolist()
            ],
        }
        elements = b",\n".join(self._lines[key] for key in sorted(self._lines))
        return b'%s, "elements": [\n%s\n]}\n' % (json.dumps(head)[:-1].encode(), elements)


def fetch(server: Server, boxes: Floats) -> Answers:
    """All the boxes or an error: a file with a hole in it would pass for clear water."""
    answers = Answers()
    with progress.stage("Downloading seamarks") as update:
        for number, box in enumerate(boxes):
            update(number / len(boxes), f"{answers.counts.total():,} found")
            with progress.stage(f"Query {number + 1} of {len(boxes)}"):
                _fetch_box(server, box, answers, MOST_HALVINGS)
    return answers


def _fetch_box(server: Server, box: Floats, answers: Answers, halvings: int) -> None:
    answer = _parsed(server, server.ask(query_for(box)))
    if remark := str(answer.get("remark") or ""):
        if not (halvings and _TOO_HEAVY.search(remark)):
            raise server.failure(f"gave only part of the data, and remarked {remark[:200]!r}")
        for half in halves(box):
            _fetch_box(server, half, answers, halvings - 1)
        return
    answers.add(answer)
    if answers.size_bytes > MAX_DOWNLOAD_BYTES:
        raise server.failure(
            f"has more for this job than a download's limit of {MAX_DOWNLOAD_BYTES / 1e6:g} MB",
            EXTRACT_REMEDY,
        )


def _parsed(server: Server, body: bytes) -> dict[str, Any]:
    remedy = f"{TRY_LATER} {CHECK_ADDRESS}"
    if body.lstrip()[:1] not in (b"{", b"[", b""):
        raise server.failure(f"sent a page in place of JSON data: {page_text(body)!r}", remedy)
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        raise server.failure("sent an answer that is cut short or damaged") from None
    elements = answer.get("elements") if isinstance(answer, dict) else None
    if not isinstance(elements, list) or not all(map(_is_element, elements)):
        raise server.failure("sent JSON that is not OpenStreetMap data", remedy)
    return answer


def _is_element(element: object) -> bool:
    return (
        isinstance(element, dict)
        and element.get("type") in _ELEMENT_TYPES
        and isinstance(element.get("id"), int)
        and isinstance(tags := element.get("tags", {}), dict)
        and all(isinstance(value, str) for value in tags.values())
    )


def _moment(text: object) -> datetime | None:
    """None where a server gives something else, such as the number of an update."""
    try:
        return datetime.strptime(str(text), "%Y-%m-%dT%H:%M:%S%z").astimezone(UTC)
    except (ValueError, OverflowError):
        return None
