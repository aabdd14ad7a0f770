import shutil

import pytest

from fleetroute.chart.sources.enc.cell import read_cell
from fleetroute.chart.sources.enc.updates import find_cells, is_enc
from fleetroute.errors import InputError
from tests.s57_cell import write_cell


@pytest.fixture
def base(tmp_path):
    folder = tmp_path / "ENC_ROOT" / "US4MD81M"
    folder.mkdir(parents=True)
    return write_cell(folder / "US4MD81M.000")


def count_wrecks(path):
    (files,) = find_cells(path)
    return len(read_cell(files, {"WRECKS"})["WRECKS"].shapes)


def replace(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new, 1))


def test_cells_and_their_folders_are_recognised(base, tmp_path):
    (tmp_path / "empty").mkdir()
    assert is_enc(base)
    assert is_enc(tmp_path)
    assert not is_enc(tmp_path / "empty")
    assert not is_enc(tmp_path / "depth.nc")


def test_updates_are_applied(base):
    assert count_wrecks(base) == count_wrecks(base.parent.parent) == 111
    for update in base.parent.glob("*.00[1-9]"):
        update.unlink()
    assert count_wrecks(base) == 110


def test_updates_in_numbered_folders_are_applied(base):
    for file in list(base.parent.iterdir()):
        (folder := base.parent / file.suffix[-1]).mkdir()
        file.rename(folder / file.name)
    assert count_wrecks(base.parent / "0" / base.name) == 111


def test_an_update_in_another_folder_is_applied(base):
    base.with_suffix(".002").rename(base.parent.parent / "US4MD81M.002")
    assert count_wrecks(base.parent.parent) == 111


@pytest.mark.parametrize("old_update_kept", [True, False])
def test_a_reissued_cell_takes_only_the_later_updates(base, old_update_kept):
    replace(base, b"\x1f31\x1f0\x1f", b"\x1f31\x1f1\x1f")
    if not old_update_kept:
        base.with_suffix(".001").unlink()
    (files,) = find_cells(base)
    wrecks = read_cell(files, {"WRECKS"})["WRECKS"].shapes
    assert (len(wrecks), wrecks[0].y, wrecks[-1].y) == (111, 0, 0.001)


@pytest.mark.parametrize(
    ("suffix", "message"),
    [(".000", "no .000 file"), (".001", "001 is missing"), (".002", "002 is missing")],
)
def test_a_missing_file_is_an_error(base, suffix, message):
    base.with_suffix(suffix).unlink()
    with pytest.raises(InputError, match=message):
        count_wrecks(base.parent)


def test_the_catalogue_shows_that_the_last_update_is_missing(base):
    (base.parent.parent / "CATALOG.031").write_bytes(b"US4MD81M\\US4MD81M.004\x1f")
    with pytest.raises(InputError, match="004 is missing"):
        count_wrecks(base.parent.parent)


@pytest.mark.parametrize("suffix", [".000", ".001", ".003"])
@pytest.mark.parametrize("share", [0, 0.5, 0.9999])
def test_a_cut_file_is_an_error(base, suffix, share):
    content = (path := base.with_suffix(suffix)).read_bytes()
    path.write_bytes(content[: int(len(content) * share)])
    with pytest.raises(InputError, match=f"{suffix}: is cut short"):
        count_wrecks(base)


@pytest.mark.parametrize("suffix", [".000", ".001", ".002", ".003"])
def test_a_file_that_lacks_just_its_last_record_is_an_error(base, suffix):
    content = (path := base.with_suffix(suffix)).read_bytes()
    start = 0
    while (end := start + int(content[start : start + 5])) < len(content):
        start = end
    path.write_bytes(content[:start])
    with pytest.raises(InputError, match="is cut short, with"):
        count_wrecks(base)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (b"\x1f31\x1f1\x1f", b"\x1f30\x1f1\x1f", "updates edition 30"),
        (b"\x1f31\x1f1\x1f", b"\x1f00\x1f1\x1f", "cancels the cell"),
        (b"\x1f31\x1f1\x1f", b"\x1f31\x1f2\x1f", "holds update 2"),
        (b"n]\x05\x00\x00\x02", b"n]\x05\x00\x70\x02", "damaged"),  # no such record to change
        (b"n]\x05\x00\x00\x02", b"n]\x05\x00\x00\x09", "damaged"),  # no such version of it
    ],
)
def test_an_update_that_does_not_fit_is_an_error(base, old, new, message):
    replace(base.with_suffix(".001"), old, new)
    with pytest.raises(InputError, match=message):
        count_wrecks(base)


def test_depths_in_feet_are_refused(base):
    scale = (80_000).to_bytes(4, "little")
    replace(base, scale + b"\x01", scale + b"\x03")
    with pytest.raises(InputError, match="depths in metres"):
        count_wrecks(base)


def test_two_copies_of_a_cell_are_refused(base):
    shutil.copyfile(base, base.parent.parent / base.name)
    with pytest.raises(InputError, match="also at"):
        find_cells(base.parent.parent)
