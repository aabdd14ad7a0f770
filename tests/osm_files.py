"""Made-up OpenStreetMap data, and writers of its forms that use none of fleetroute's code."""

import json
from xml.sax.saxutils import quoteattr

import osmium

ROCK = {"seamark:type": "rock"}
REEF = {"natural": "reef"}
LANE = {"seamark:type": "separation_lane"}
NO_ENTRY = {"seamark:type": "restricted_area", "seamark:restricted_area:restriction": "no_entry"}


def square(west, south, side):
    east, north = west + side, south + side
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


class Osm:
    """`elements` are as in Overpass JSON. Longitude comes first."""

    def __init__(self, first_id=1, id_step=1):
        self.elements, self._at = [], {}
        self._ids = iter(range(first_id, first_id + 10**6 * id_step, id_step))

    def _add(self, type, tags, **rest):
        self.elements.append({"type": type, "id": next(self._ids), "tags": tags or {}, **rest})
        return self.elements[-1]

    def node(self, lonlat, tags=None):
        if lonlat not in self._at:
            self._at[lonlat] = self._add("node", tags, lon=lonlat[0], lat=lonlat[1])
        return self._at[lonlat]

    def way(self, points, tags=None):
        return self._add("way", tags, nodes=[self.node(point)["id"] for point in points])

    def relation(self, tags, **by_role):
        members = [
            {"type": each["type"], "ref": each["id"], "role": role.strip("_")}
            for role, elements in by_role.items()
            for each in elements
        ]
        return self._add("relation", tags, members=members)

    def lose(self, *elements):
        self.elements = [each for each in self.elements if each not in elements]

    def sorted(self):
        order = ["node", "way", "relation"]
        return sorted(self.elements, key=lambda each: (order.index(each["type"]), each["id"]))

    def with_geometry(self):
        """As `out geom` gives the tagged elements."""
        by_id = {each["id"]: each for each in self.elements}

        def placed(element):
            if element["type"] == "relation":
                return {"members": [m | placed(by_id[m["ref"]]) for m in element["members"]]}
            if element["type"] == "way":
                return {"geometry": [placed(by_id[ref]) for ref in element["nodes"]]}
            return {"lat": element["lat"], "lon": element["lon"]}

        return [each | placed(each) for each in self.sorted() if each["tags"]]


def write_json(path, elements, **more):
    path.write_text(json.dumps({"version": 0.6, "elements": elements, **more}))
    return path


def write_osmium(path, elements, header=None):
    """In the format that the name's ending tells, and in the order given."""
    with osmium.SimpleWriter(path, header=header or osmium.io.Header(), overwrite=True) as writer:
        for each in elements:
            own = {"id": each["id"], "tags": each["tags"]}
            if each["type"] == "node":
                writer.add(osmium.osm.mutable.Node(location=(each["lon"], each["lat"]), **own))
            elif each["type"] == "way":
                writer.add(osmium.osm.mutable.Way(nodes=each["nodes"], **own))
            else:
                members = [(m["type"][0], m["ref"], m["role"]) for m in each["members"]]
                writer.add(osmium.osm.mutable.Relation(members=members, **own))
    return path


def write_xml(path, elements, before="", after=""):
    """As Overpass and JOSM write it."""
    body = "\n".join(_xml(each["type"], each) for each in elements)
    path.write_text(f'<osm version="0.6">{before}\n{body}\n{after}</osm>', encoding="utf-8")
    return path


def _xml(name, item):
    refs = [{"ref": ref} for ref in item.get("nodes", [])]
    points = item.get("geometry", [{}] * len(refs))
    children = [
        *(_xml("center", item[key]) for key in item if key == "center"),
        *(_xml("nd", (point or {}) | (refs[n] if refs else {})) for n, point in enumerate(points)),
        *(_xml("member", member) for member in item.get("members", [])),
        *(_xml("tag", {"k": key, "v": value}) for key, value in item.get("tags", {}).items()),
    ]
    plain = {k: v for k, v in item.items() if not isinstance(v, list | dict) and v != name}
    attributes = "".join(f" {key}={quoteattr(str(value))}" for key, value in plain.items())
    return f"<{name}{attributes}>{''.join(children)}</{name}>"
