import re
from pathlib import PureWindowsPath

from hypothesis import given
from hypothesis import strategies as st

from fleetroute.write.plotters.names import distinct, file_stems, latin_1

AWKWARD = ["con", "NUL.x", "COM¹", "a/b", "A:B", "..", " ", "é", "e\u0301", "É", "ı", "I", "a_b-2"]
NAMES = st.lists(st.sampled_from(AWKWARD) | st.text() | st.just("𠀀" * 300), max_size=12)


@given(NAMES, st.integers(6, 255))
def test_file_names_are_safe_and_distinct_without_case(names, length):
    stems = file_stems(names, length)
    assert len({s.upper() for s in stems}) == len({s.casefold() for s in stems}) == len(names)
    for stem in stems:
        assert 0 < len(stem) <= length and len(stem.encode()) <= 250 and stem == stem.strip(" .")
        assert not re.search(r'[<>:"/\\|?*\x00-\x1f]', stem)
        assert not PureWindowsPath(f"{stem}.gpx").is_reserved()


def test_a_name_that_fits_is_kept_and_cut_ones_are_numbered():
    names = ["Skrova nord", "SKROVA sør", "Skrova", "Skro-2"]
    assert distinct(names, 6) == ["Skro-3", "SKRO-4", "Skrova", "Skro-2"]


def test_thousands_of_like_names_stay_distinct():
    names = distinct([f"Station {n}" for n in range(10_000)], 6)
    assert len(set(names)) == 10_000 and max(map(len, names)) == 6


def test_latin_1_keeps_its_own_letters_and_transliterates_the_rest():
    assert latin_1("Værøy Łeba\nМурманск") == "Værøy Leba Murmansk"
