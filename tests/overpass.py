"""A small Overpass server on 127.0.0.1. It parses each query, and refuses what it does not know."""

import json
import re
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from typing import NamedTuple
from urllib.parse import parse_qs

import shapely

DATED = "2027-03-04T05:06:07Z"
_QUERY = re.compile(r"\[out:json\]\[timeout:\d+\];\s*\((.*;)\s*\);\s*out geom;", re.DOTALL)
_FILTER = r'\["([\w:]+)"(?:="([^"]*)"|~"([^"]*)"(,i)?)\]'
_STATEMENT = re.compile(rf"\s*nwr(?P<filters>(?:{_FILTER})+)\((?P<box>[-\d.,]+)\);")


class Reply(NamedTuple):
    """With a status of None, the body is sent bare."""

    status: int | None
    body: bytes = b""
    headers: dict | None = None


def node(id, lat, lon, tags):
    return {"type": "node", "id": id, "lat": lat, "lon": lon, "tags": tags}


def way(id, points, tags):
    geometry = [{"lat": lat, "lon": lon} for lat, lon in points]
    nodes = [1000 * id + points.index(point) for point in points]
    return {"type": "way", "id": id, "nodes": nodes, "geometry": geometry, "tags": tags}


def answer(elements=(), dated=DATED, **more):
    about = {"timestamp_osm_base": dated, "copyright": "From www.openstreetmap.org, under ODbL."}
    return json.dumps({"version": 0.6, "osm3s": about, "elements": elements, **more}).encode()


def statements(query):
    """The filters and the box of each."""
    if not (whole := _QUERY.fullmatch(query)) or _STATEMENT.sub("", whole[1]):
        raise ValueError(f"parse error: {query}")
    for found in _STATEMENT.finditer(whole[1]):
        south, west, north, east = map(float, found["box"].split(","))
        if not (-90 <= south < north <= 90 and -180 <= west < east <= 180):
            raise ValueError(f"static error: {found['box']}")
        yield re.findall(_FILTER, found["filters"]), shapely.box(west, south, east, north)


def selected(query, elements):
    parsed = list(statements(query))
    return [
        element
        for element in elements
        if any(
            box.intersects(_outline(element)) and all(_has(element["tags"], *f) for f in filters)
            for filters, box in parsed
        )
    ]


def _outline(element):
    points = [(point["lon"], point["lat"]) for point in element.get("geometry", [element])]
    return shapely.LineString(points) if points[1:] else shapely.Point(points[0])


def _has(tags, key, value, pattern, any_case):
    if key not in tags or not pattern:
        return tags.get(key) == value
    return bool(re.search(pattern, tags[key], re.IGNORECASE if any_case else 0))


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        (query,) = parse_qs(self.rfile.read(int(self.headers["Content-Length"])).decode())["data"]
        reply = self.server.reply(self.path, query)
        self.server.agents.append(self.headers["User-Agent"])
        with suppress(ConnectionError):  # the client has given up
            if reply.status:
                self.send_response_only(reply.status)
                headers = {"Content-Length": len(reply.body)} | (reply.headers or {})
                for name, value in headers.items():
                    self.send_header(name, value)
                self.end_headers()
            self.wfile.write(reply.body)


class MockOverpass(HTTPServer):
    """Answers from `elements`, once the replies in `script` are used up. None is a true answer."""

    def __init__(self, elements):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.address = f"http://127.0.0.1:{self.server_port}/api/interpreter"
        self.elements, self.script = list(elements), []
        self.boxes, self.agents = [], []

    def reply(self, path, query):
        if path != "/api/interpreter":
            return Reply(404, b"<html><h1>Not Found</h1></html>")
        try:
            (box,) = {box for _, box in statements(query)}
        except ValueError as error:
            return Reply(400, f"<p><strong>Error</strong>: {error}</p>".encode())
        self.boxes.append(box)
        scripted = self.script.pop(0) if self.script else None
        return scripted or Reply(200, answer(selected(query, self.elements)))


@contextmanager
def serving(monkeypatch, elements=()):
    """A running server, which is also the default one, so that no test can reach the real one."""
    with MockOverpass(elements) as server:
        monkeypatch.setattr("fleetroute.cli.download.DEFAULT_SERVER", server.address)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        thread = threading.Thread(target=server.serve_forever, args=[0.005])
        thread.start()
        try:
            yield server
        finally:
            server.shutdown()
            thread.join()
