"""The errors that several formats share."""

import re

from fleetroute.common.messages import quoted
from fleetroute.errors import InputError

GIVE_OSM = "Give an .osm.pbf or .osm file, or make one with `fleetroute download`."


def damaged(place: str, cause: object) -> InputError:
    return InputError(f"{place}: is cut short or damaged ({cause}). Download or export it again.")


def not_osm(place: str, what: str) -> InputError:
    return InputError(f"{place}: is {what}, not OpenStreetMap data. {GIVE_OSM}")


def change_file(place: str) -> InputError:
    return InputError(
        f"{place}: holds changes to OpenStreetMap, not the map itself. "
        "Give an extract, to which `osmium apply-changes` can add them."
    )


def history_file(place: str) -> InputError:
    return InputError(
        f"{place}: is a history file, with old versions of its objects. "
        "Give a current extract, or make one with `osmium time-filter`."
    )


def check_remark(remark: str, place: str) -> None:
    """Overpass reports a query that it gave up at the end of an answer that looks whole."""
    if re.search(r"error|timed out|out of memory", remark, re.IGNORECASE):
        raise InputError(
            f"{place}: is an incomplete answer, since the server said {quoted(remark.strip())}. "
            "Download it again, or ask for a smaller area."
        )
