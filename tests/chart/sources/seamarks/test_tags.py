import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fleetroute.chart.sources.seamarks.tags import meaning_of, parse_depth_m
from tests.osm_files import NO_ENTRY, ROCK

RESTRICTION = "seamark:restricted_area:restriction"
WRECK = {"seamark:type": "wreck"}


@pytest.mark.parametrize(
    ("tags", "type"),
    [
        ({"seamark:type": " Rock "}, "rock"),
        ({"seamark:type": "light_minor;platform"}, "platform"),
        ({"seamark:type": "marine farm"}, "marine farm"),
        ({"seamark:type": "buoy_isolated_danger"}, "isolated danger mark"),
        ({"seamark:type": "buoy_lateral"}, None),
        ({"seamark:type": "rock", "man_made": "offshore_platform"}, "platform"),
        ({"historic": "wreck"}, "wreck"),
        ({"natural": "shoal"}, "shoal"),
        ({"natural": "rock"}, None),
        ({"seamark:landmark:category": "windmotor"}, "wind turbine"),
        ({"generator:source": "wind", "power": "plant"}, None),
        (NO_ENTRY | {RESTRICTION: "no_anchoring; no-entry"}, "no-entry area"),
        (NO_ENTRY | {RESTRICTION: "restricted_entry"}, None),
        ({"waterway": "river", "motorboat": "yes"}, "fairway"),
        ({"waterway": "canal", "CEMT": "VIB"}, "fairway"),
        ({"waterway": "canal", "CEMT": "I", "boat": "no"}, None),
        ({"waterway": "river", "boat": "yes"}, None),
        ({"route": "ferry", "ship": "yes"}, None),
    ],
)
def test_what_counts(tags, type):
    assert getattr(meaning_of(tags), "type", None) == type


@pytest.mark.parametrize(
    ("tags", "depth_m"),
    [
        ({"depth": "3,5"}, 3.5),
        ({"depth": "30 ft"}, 9.144),
        ({"depth": "5'6\""}, 1.6764),
        ({"depth": "ca. 30 - 18 m"}, 18),
        ({"depth": "−２"}, -2),
        ({"depth": "40;12"}, 12),
        ({"depth": "40", "seamark:rock:depth": "4"}, 4),
        ({"depth": "40", "seamark:rock:water_level": "submerged"}, 40),
        ({"depth": "40", "seamark:rock:water_level": "awash"}, math.nan),
        ({"depth": "40", "seamark:wreck:category": "hull_visible"}, math.nan),
        ({"depth": "40", "seamark:rock:depth": "shallow"}, math.nan),
        ({"wreck:depth": "40"}, math.nan),
        *[({"depth": text}, math.nan) for text in ("", "<30", "30 cm", "3 5", "1e3", "inf", "30?")],
    ],
)
def test_the_least_depth(tags, depth_m):
    assert meaning_of(ROCK | tags).depth_m == pytest.approx(depth_m, nan_ok=True)


@given(
    tenths=st.integers(0, 9999),
    point=st.sampled_from(".,"),
    gap=st.sampled_from(["", " ", "\u00a0"]),
    unit=st.sampled_from([("", 1), ("M", 1), ("metres", 1), ("ft.", 0.3048), ("Fathoms", 1.8288)]),
)
def test_a_depth_as_people_type_it(tenths, point, gap, unit):
    text = f"{gap}{tenths // 10}{point}{tenths % 10}{gap}{unit[0]}"
    assert parse_depth_m(text) == pytest.approx(tenths / 10 * unit[1])


@given(st.text("12.,;- mft'\"~", max_size=6))
def test_a_second_depth_never_makes_a_rock_deeper(text):
    assert not meaning_of(ROCK | {"depth": f"5;{text}"}).depth_m > 5


def test_a_wreck_is_harmless_only_if_no_tag_says_otherwise():
    harmless = WRECK | {"seamark:wreck:category": "non-dangerous"}
    doubts = [
        WRECK | {"seamark:wreck:category": "non-dangerous;dangerous"},
        harmless | {"seamark:wreck:water_level": "covers"},
        harmless | {"wreck:visible_at_low_tide": "yes"},
        harmless | ROCK,
    ]
    assert meaning_of(harmless).is_harmless
    assert [tags for tags in doubts if meaning_of(tags).is_harmless] == []


def test_a_name_can_be_written_as_utf_8():
    assert meaning_of(ROCK | {"name": " Skjær\ud83d "}).name == "Skjær?"
