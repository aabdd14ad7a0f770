"""Sail through the world's traffic schemes, both ways and across, against the independent checker.

    python benchmarks/schemes.py FOLDER [NUMBER ...]
    python benchmarks/schemes.py FOLDER --listed

FOLDER holds world_lanes.geojson and world_zones.geojson. A scheme is tried at its longest lane,
and at each other lane that lies 20 nm from all those tried. Lanes under half a mile long, or
with no open water at both ends, are left out: they are in rivers, canals and docks.
"""

import argparse
import csv
import json
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import shapely

from fleetroute.chart.chart import Chart, open_chart
from fleetroute.chart.distance import ObstacleDistance
from fleetroute.chart.sources.seamarks.tags import MarkType
from fleetroute.common.arrays import Floats
from fleetroute.common.geodesy import METRES_PER_NM, WGS84, distance_m, length_m
from fleetroute.network.build import build_network
from fleetroute.read.area import ChartSettings

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
from tests.checkers import verify_seamarks

SHORTEST_LANE_NM, APART_NM = 0.5, 20
BEYOND_NM, ABEAM_NM = (3, 2, 1.2, 0.5, 0), (8, 5, 3, 2, 1, 0.5)
SLANT_DEG = 50
ROOM_M = 300


def passages(chart: Chart) -> Iterator[list[tuple[str, Floats]]]:
    """For each lane that is tried, the ends of its passages."""
    obstacles, tried = ObstacleDistance(chart.layers), np.empty((0, 2))

    def afloat(place: Floats, course_deg: float, away_nm: tuple[float, ...]) -> Floats | None:
        found = np.array([WGS84.fwd(*place, course_deg, nm * METRES_PER_NM)[:2] for nm in away_nm])
        ways = shapely.linestrings([[place, each] for each in found])
        return next(iter(found[~obstacles.is_near(ways, ROOM_M)]), None)

    lanes = chart.seamarks.marks.of_type(MarkType.LANE).shapes
    for line in sorted(map(shapely.get_coordinates, lanes), key=length_m, reverse=True):
        a, b = line[len(line) // 2 - 1 : len(line) // 2 + 1]
        middle, flow_deg = (a + b) / 2, WGS84.inv(*a, *b)[0]
        if length_m(line) < SHORTEST_LANE_NM * METRES_PER_NM:
            return
        if (distance_m(tried, middle) < APART_NM * METRES_PER_NM).any():
            continue
        ends = [
            afloat(end, WGS84.inv(*before, *end)[0], BEYOND_NM)
            for end, before in (line[:2], line[:-3:-1])
        ]
        if any(end is None for end in ends):
            continue
        tried = np.vstack([tried, middle])
        found = [("with", np.array(ends)), ("against", np.array(ends[::-1]))]
        sides = [afloat(middle, flow_deg + SLANT_DEG + turn, ABEAM_NM) for turn in (0, 180)]
        if all(side is not None for side in sides):
            found.append(("across", np.array(sides)))
        yield found


def faults(track: Floats) -> list[str]:
    route = {"type": "LineString", "coordinates": track.tolist()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "routes.geojson"
        features = [{"properties": {"kind": "route"}, "geometry": route}]
        path.write_text(json.dumps({"features": features}), encoding="utf-8")
        return verify_seamarks.verify(path, with_rocks=False)


def sail(chart: Chart, wanted: list[tuple[str, Floats]]) -> Iterator[tuple[str, Floats, float]]:
    """Each passage's track, and its length without lanes."""
    lonlat = np.vstack([ends for _, ends in wanted])
    network = build_network(chart, lonlat, is_start=np.ones(len(lonlat), dtype=bool))
    pairs = [(2 * number, 2 * number + 1) for number in range(len(wanted))]
    for (way, _), pair, leg in zip(wanted, pairs, network.legs(pairs), strict=True):
        yield way, leg.line, network.length_without_lanes_m(pair)


def sail_listed(chart: Chart, path: Path) -> None:
    """Each passage of the list, there and back, beside the most miles that it may take."""
    for row in csv.DictReader(path.read_text(encoding="utf-8").splitlines()):
        ends = np.array([[row[f"{e}_lon"], row[f"{e}_lat"]] for e in ("from", "to")], dtype=float)
        most_nm = 1.12 * float(row["without_lanes_nm"]) + 3
        for way, track, _ in sail(chart, [("there", ends), ("back", ends[::-1])]):
            nm = f"{length_m(track) / METRES_PER_NM:.1f} nm of at most {most_nm:.1f}"
            print(f"{row['passage']}, {way}: {nm}", faults(track), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("numbers", type=int, nargs="*")
    parser.add_argument("--listed", action="store_true", help="sail those in FOLDER/lanes.csv")
    args = parser.parse_args()
    verify_seamarks.DATA = args.folder
    files = tuple(args.folder / f"world_{name}.geojson" for name in ("lanes", "zones"))
    chart = open_chart(ChartSettings.model_construct(seamarks=files))
    if args.listed:
        sail_listed(chart, args.folder / "lanes.csv")
        return
    counts: Counter[str] = Counter()
    for number, wanted in enumerate(passages(chart)):
        if args.numbers and number not in args.numbers:
            continue
        counts["lanes"] += 1
        for way, track, free_m in sail(chart, wanted):
            found = faults(track)
            told = [s.conduct.name for s in chart.traffic.stretches(track) if s.is_breach]
            told += ["UNCLEAR" for _ in chart.traffic.unclear_near(track)][:1]
            is_long = length_m(track) > 1.12 * free_m + 3 * METRES_PER_NM
            counts.update(passages=1, clean=not found, silent=bool(found and not told))
            counts.update(warned=bool(told), long=is_long)
            if found or told or is_long:
                nm = f"{length_m(track) / METRES_PER_NM:.1f} nm for {free_m / METRES_PER_NM:.1f}"
                print(number, way, track[0, ::-1].round(3), nm, found, told, flush=True)
    print({name: int(count) for name, count in counts.items()})


if __name__ == "__main__":
    main()
