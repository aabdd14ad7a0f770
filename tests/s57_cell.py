"""A made-up S-57 cell with three updates, written as ISO 8211 records.

It is edition 31 at 1:80,000, and holds 110 wrecks. Update 1 moves the first of them, update 2 adds
one, and update 3 moves that. `write_objects` makes a cell of any objects.
"""

from struct import pack

import shapely

WRECK_COUNT, FIRST_NODE = 110, 0x55D
FEATURE, NODE, JUNCTION, EDGE, WRECKS, M_COVR, INSERT, MODIFY = 100, 110, 120, 130, 159, 302, 1, 3
PARAMETERS = pack("<BI3BI4B2I", 20, 1, 2, 16, 12, 80_000, 1, 1, 1, 1, 10**7, 10) + b"\x1f"
# For each field: its structure, its subfields and their formats.
FIELDS = {
    "0001": ("0500", "", "(b12)"),
    "DSID": (
        "1600",
        "RCNM!RCID!EXPP!INTU!DSNM!EDTN!UPDN!UADT!ISDT!STED!PRSP!PSDN!PRED!PROF!AGEN!COMT",
        "(b11,b14,2b11,3A,2A(8),R(4),b11,2A,b11,b12,A)",
    ),
    "DSSI": ("1600", "DSTR!AALL!NALL!NOMR!NOCR!NOGR!NOLR!NOIN!NOCN!NOED!NOFA", "(3b11,8b14)"),
    "DSPM": (
        "1600",
        "RCNM!RCID!HDAT!VDAT!SDAT!CSCL!DUNI!HUNI!PUNI!COUN!COMF!SOMF!COMT",
        "(b11,b14,3b11,b14,4b11,2b14,A)",
    ),
    "VRID": ("1600", "RCNM!RCID!RVER!RUIN", "(b11,b14,b12,b11)"),
    "VRPT": ("2600", "*NAME!ORNT!USAG!TOPI!MASK", "(B(40),4b11)"),
    "SGCC": ("1600", "CCUI!CCIX!CCNC", "(b11,2b12)"),
    "SG2D": ("2500", "*YCOO!XCOO", "(2b24)"),
    "FRID": ("1600", "RCNM!RCID!PRIM!GRUP!OBJL!RVER!RUIN", "(b11,b14,2b11,2b12,b11)"),
    "FOID": ("1600", "AGEN!FIDN!FIDS", "(b12,b14,b12)"),
    "ATTF": ("2600", "*ATTL!ATVL", "(b12,A)"),
    "FFPT": ("2600", "*LNAM!RIND!COMT", "(B(64),b11,A)"),
    "FSPT": ("2600", "*NAME!ORNT!USAG!MASK", "(B(40),3b11)"),
}


def write_cell(base):
    """Write the cell at `base`, a .000 file, and its updates beside it."""
    wrecks = range(WRECK_COUNT)
    contents = [
        [{"DSPM": PARAMETERS}, *map(_node, wrecks), *map(_wreck, wrecks)],
        [_move(0)],
        [_node(WRECK_COUNT), _wreck(WRECK_COUNT)],
        [_move(WRECK_COUNT)],
    ]
    return _write(base, contents)


def write_objects(base, *objects, product=1, covers=(-1, -1, 1, 1), scale=80_000, amended=None):
    """An object is its class's code, its shape and its attributes by code.

    A shape is bounds, a polygon or a line, or for an aggregation, a list of the objects' indices.
    `amended` gives new attributes by index, in an update.
    """
    vectors, features, changes = [], [], []
    for number, (code, shape, values) in enumerate([*objects, (M_COVR, covers, {18: 1})]):
        if isinstance(shape, list):
            primitive = 255
            links = {"FFPT": b"".join(_long_name(member) + b"\x03\x1f" for member in shape)}
        else:
            shape = shapely.box(*shape) if isinstance(shape, tuple) else shape
            primitive = 3 if shape.area else 2
            lines = shapely.get_rings(shapely.orient_polygons(shape, exterior_cw=True))
            edges = [_edge(line, vectors) for line in (lines if shape.area else [shape])]
            usages = [1, *[2] * (len(edges) - 1)]
            links = {"FSPT": b"".join(map(_pointer, edges, usages))}
        head = pack("<BI2BH", FEATURE, number + 1, primitive, 2, code)
        name = {"FOID": _long_name(number)}
        features.append({"FRID": head + pack("<HB", 1, INSERT)} | name | _values(values) | links)
        if number in (amended or {}):
            changes.append(
                {"FRID": head + pack("<HB", 2, MODIFY)} | name | _values(amended[number])
            )
    parameters = PARAMETERS.replace(pack("<I", 80_000), pack("<I", scale))
    records = [{"DSPM": parameters}, *vectors, *features]
    return _write(base, [records, changes] if changes else [records], product)


def _long_name(number):
    return pack("<HIH", 0, number + 1, 1)


def _pointer(edge, usage):
    return edge + bytes([1, usage, 255])


def _values(values):
    text = b"".join(pack("<H", key) + f"{value}\x1f".encode() for key, value in values.items())
    return {"ATTF": text} if text else {}


def _edge(line, vectors):
    """Add the line's records to `vectors`, and give the name of its edge."""
    points = [pack("<2i", round(lat * 10**7), round(lon * 10**7)) for lon, lat in line.coords]
    first, last, edge = (
        pack("<BI", kind, len(vectors) + number)
        for number, kind in enumerate((JUNCTION, JUNCTION, EDGE), start=1)
    )
    version = pack("<HB", 1, INSERT)
    ends = first + bytes([255, 255, 1, 255]) + last + bytes([255, 255, 2, 255])
    inner = {"SG2D": b"".join(points[1:-1])} if points[2:] else {}
    vectors += [
        {"VRID": first + version, "SG2D": points[0]},
        {"VRID": last + version, "SG2D": points[-1]},
        {"VRID": edge + version, "VRPT": ends} | inner,
    ]
    return edge


def _write(base, contents, product=1):
    descriptions = {"0000": b"0000;&   \x1f"} | {
        tag: f"{structure};&   {tag}\x1f{subfields}\x1f{formats}".encode()
        for tag, (structure, subfields, formats) in FIELDS.items()
    }
    for update, records in enumerate(contents):
        path = base.with_suffix(f".{update:03}")
        numbered = enumerate([_identity(path.name, update, records, product), *records], start=1)
        data = (_record({"0001": pack("<H", number)} | fields) for number, fields in numbered)
        path.write_bytes(_record(descriptions, "3LE1 09", " ! ") + b"".join(data))
    return base


def _identity(name, update, records, product):
    features, nodes = (sum(tag in fields for fields in records) for tag in ("FRID", "VRID"))
    text = f"{name}\x1f31\x1f{update}\x1f202501012025010103.1{product:c}\x1f2.0\x1f\x01\0\0\x1f"
    return {
        "DSID": pack("<BI2B", 10, 1, 2 if update else 1, 4) + text.encode(),
        "DSSI": pack("<3B8I", 2, 1, 1, 0, 0, features, 0, nodes, 0, 0, 0),
    }


def _node(number):
    return {
        "VRID": pack("<BIHB", NODE, FIRST_NODE + number, 1, INSERT),
        "SG2D": pack("<2i", 0, number * 10_000),
    }


def _move(number):
    return {
        "VRID": pack("<BIHB", NODE, FIRST_NODE + number, 2, MODIFY),
        "SGCC": pack("<B2H", MODIFY, 1, 1),
        "SG2D": pack("<2i", 10_000, number * 10_000),
    }


def _wreck(number):
    return {
        "FRID": pack("<BI2B2HB", FEATURE, number + 1, 1, 2, WRECKS, 1, INSERT),
        "FOID": pack("<HIH", 0, number + 1, 1),
        "FSPT": pack("<BI3B", NODE, FIRST_NODE + number, 255, 255, 255),
    }


def _record(fields, kind=" D     ", character_set="   "):
    directory, body = "", b""
    for tag, content in fields.items():
        directory += f"{tag}{len(content) + 1:03}{len(body):04}"
        body += content + b"\x1e"
    start = 24 + len(directory) + 1
    leader = f"{start + len(body):05}{kind}{start:05}{character_set}3404"
    return f"{leader}{directory}\x1e".encode() + body
