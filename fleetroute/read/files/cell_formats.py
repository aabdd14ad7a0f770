"""Hemispheres that a workbook holds only in the format of a cell, which shows 7.2 as 7.200°W."""

import io
import re
import zipfile
from collections.abc import Callable, Mapping
from functools import partial

from fleetroute.read.files.xml import parse_xml
from fleetroute.read.files.zip import Archive
from fleetroute.read.values.angles import SIDE_OF

_XLSX_CELL = re.compile(
    r"<(?P<ns>(?:\w+:)?)c(?P<keys>\s[^<>]*)(?<!/)>(?:<(?P=ns)f\b[^<>]*(?:/>|>[^<]*</(?P=ns)f>))?"
    r"<(?P=ns)v>(?P<value>-?\d+(?:\.\d+)?(?:[eE]-?\d\d?)?)</"
)
_ODS_CELL = re.compile(
    r'(?P<keys><table:table-cell\s[^<>]*)office:value="(?P<value>[-\d.]+)"(?P<more>[^<>]*>)'
    r"(?=\s*<text:p>(?P<shown>[^<]*))"
)
_XLS_FORMAT = re.compile(r"""(?s)\x1e\x04.{1,60}?[0#](?:"[°º' ]*|\\[°º' ]|[°º' ])*["\\]([SW])""")


def with_shown_hemispheres(archive: Archive) -> bytes | None:
    """The xlsx or ods workbook with each such cell turned into text, or None if it has none."""
    rewrite: Callable[[str], str]
    if names := archive.names("content.xml"):
        rewrite = partial(_ODS_CELL.sub, _ods_cell)
    elif formats := _xlsx_formats(archive):
        names = [name for name in archive.names(".xml") if "worksheets/" in name]
        rewrite = partial(_XLSX_CELL.sub, partial(_xlsx_cell, formats))
    else:
        return None
    texts = {name: archive.read(name).decode(errors="surrogateescape") for name in names}
    changed = {name: new for name, text in texts.items() if (new := rewrite(text)) != text}
    if not changed:
        return None
    with zipfile.ZipFile(data := io.BytesIO(), "w") as file:
        for name in dict.fromkeys(archive.names("")):
            own = changed.get(name, "").encode(errors="surrogateescape")
            file.writestr(name, own or archive.read(name))
    return data.getvalue()


def unread_format_warnings(xls: bytes, place: str) -> list[str]:
    """The old binary format does not tell us which cells have such a format."""
    found = _XLS_FORMAT.search(xls.replace(b"\0", b"").decode("latin-1"))
    warning = (
        f"{place}: it has a cell format that shows {found and found[1]}, which was not taken for a "
        "hemisphere. If it is one, save the file as xlsx."
    )
    return [warning] if found else []


def _xlsx_formats(archive: Archive) -> dict[str, str]:
    """By the number of a style, each format that shows south or west for a positive number."""
    for name in archive.names("xl/styles.xml"):
        styles = parse_xml(archive.read(name), f"{archive.place}, {name}")
        codes = {
            each.attributes.get("numFmtId"): each.attributes.get("formatCode", "")
            for each in styles.child("numFmts").children
        }
        return {
            str(number): code
            for number, style in enumerate(styles.child("cellXfs").children)
            if _format_side(code := codes.get(style.attributes.get("numFmtId"), ""), 1)
            in ("S", "W", "O")
        }
    return {}


def _format_side(code: str, value: float) -> str:
    """The hemisphere in the section of the format that serves this number."""
    sections = code.split(";")
    section = sections[(value < 0) != code.startswith("[<")] if sections[1:] else code
    return _side_in(re.sub(r'\[[^\]]*\]|[_*].|[eE][-+]|["\\]', " ", section))


def _side_in(shown: str) -> str:
    """A small s is for seconds, and A, L and V are for amperes, litres and volts unless after °."""
    words = re.findall(r"[^\W\d_º]+", shown)
    is_angle = bool(re.search("[°º'′]", shown))
    sides = {
        SIDE_OF.get(word.lower(), "")
        for word in words
        if word in ("N", "S", "E", "W") or word[2:] or (is_angle and word != "s")
    } - {""}
    return sides.pop() if len(sides) == 1 else ""


def _as_shown(value: float, side: str) -> str:
    """The number with its hemisphere, or nothing where its sign already says the same."""
    is_against_sign = side in (("N", "E") if value < 0 else ("S", "W", "O"))
    return f"{abs(value):.12f}".rstrip("0").rstrip(".") + f" {side}" if is_against_sign else ""


def _xlsx_cell(formats: Mapping[str, str], cell: re.Match[str]) -> str:
    keys = dict(re.findall(r"""(\w+)=["']([^"']*)""", cell["keys"]))
    if not (code := formats.get(keys.get("s", "0"))) or keys.get("t", "n") != "n":
        return cell[0]
    value = float(cell["value"]) * (24 if "[h" in code.lower() else 1)  # hours shown as degrees
    if not (text := _as_shown(value, _format_side(code, value))):
        return cell[0]
    place = f' r="{keys["r"]}"' if "r" in keys else ""
    return f'<{cell["ns"]}c{place} t="str"><{cell["ns"]}v>{text}</'


def _ods_cell(cell: re.Match[str]) -> str:
    if not re.fullmatch(r"-?\d+(\.\d+)?", cell["value"]) or "-" in cell["shown"]:
        return cell[0]
    if not (text := _as_shown(float(cell["value"]), _side_in(cell["shown"]))):
        return cell[0]
    return f'{cell["keys"]}office:string-value="{text}"{cell["more"]}'.replace(
        '"float"', '"string"'
    )
