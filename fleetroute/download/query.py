"""The tags that count, as a query in Overpass QL.

It may select more than counts, since the reader judges each object again.
"""

from collections.abc import Mapping, Sequence

from fleetroute.chart.sources.seamarks.tags import CROWDED_KEYS, SELECTORS
from fleetroute.common.arrays import Floats
from fleetroute.download.boxes import DECIMALS

QUERY_TIMEOUT_S = 180  # a busy server turns away queries that ask for long


def query_for(box: Floats) -> str:
    west, south, east, north = (f"{degrees:.{DECIMALS}f}" for degrees in box.tolist())
    statements = [f"  nwr{tags}({south},{west},{north},{east});" for tags in _filters()]
    return "\n".join(
        [f"[out:json][timeout:{QUERY_TIMEOUT_S}];", "(", *statements, ");", "out geom;"]
    )


def _filters() -> list[str]:
    """The tag filters of each statement. Selectors that test the same one key share a statement."""
    by_key: dict[str, list[str]] = {}
    compound: list[Mapping[str, Sequence[str]]] = []
    for selector in SELECTORS:
        if len(selector.values) > 1:
            compound.append(selector.values)
        else:
            ((key, values),) = selector.values.items()
            by_key.setdefault(key, []).extend(values)
    filters = ["".join(_pattern(*tag) for tag in tags.items()) for tags in compound]
    for key, own in by_key.items():
        # A server looks up an exact value in its index, but tries a pattern on every object.
        filters += (
            [f'["{key}"="{v}"]' for v in own] if key in CROWDED_KEYS else [_pattern(key, own)]
        )
    return filters


def _pattern(key: str, values: Sequence[str]) -> str:
    """Finds a value anywhere in a list, however the reader would let it be spelt."""
    spellings = dict.fromkeys(value.replace("_", gap) for value in values for gap in "_- ")
    return f'["{key}"~"{"|".join(spellings)}",i]'
