from itertools import product

import numpy as np
import pytest

from fleetroute.chart.sources.seamarks.tags import SELECTORS, meaning_of
from fleetroute.download.query import query_for
from tests.overpass import node, selected

QUERY = query_for(np.array([-31.0, 40.0, -29.5, 41.0]))


def is_selected(tags, lat=40.5, lon=-30):
    return bool(selected(QUERY, [node(1, lat, lon, tags)]))


def test_all_that_counts_is_asked_for():
    for selector in SELECTORS:
        for values in product(*selector.values.values()):
            assert is_selected(dict(zip(selector.values, values, strict=True))), values


@pytest.mark.parametrize("restriction", ["no_anchoring;no_entry", "No entry, no fishing"])
def test_lists_and_other_spellings_are_asked_for(restriction):
    tags = {"seamark:type": "restricted_area", "seamark:restricted_area:restriction": restriction}
    assert meaning_of(tags)
    assert is_selected(tags)


@pytest.mark.parametrize(
    "tags",
    [
        {"natural": "tree"},
        {"waterway": "river"},
        {"waterway": "canal", "motorboat": "no"},
        {"seamark:type": "buoy_lateral"},
        {"seamark:type": "restricted_area"},
        {"generator:source": "solar"},
    ],
)
def test_the_bulk_of_the_map_is_not(tags):
    assert not is_selected(tags)


def test_nothing_outside_the_box_is():
    assert not is_selected({"seamark:type": "rock"}, lat=-30, lon=40.5)
