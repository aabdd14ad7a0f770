"""Min-max benchmarks from a folder that holds best_known.csv and instances/NAME.csv."""

import csv
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

LAST_DIGIT = 1e-4  # of the published values


class Instance(NamedTuple):
    """Closed routes, one from each of `starts`. The nodes below `depots` are no sites."""

    name: str
    distance: np.ndarray
    starts: list
    depots: int
    best_known: float

    def longest(self, tours):
        """The longest route, worked out afresh, once it is checked that every site is visited."""
        visited = sorted(site for tour in tours for site in tour)
        if visited != list(range(self.depots, len(self.distance))):
            raise ValueError(f"{self.name}: the tours do not visit each site once")
        routes = [[start, *tour, start] for start, tour in zip(self.starts, tours, strict=True)]
        return max(self.distance[route[:-1], route[1:]].sum() for route in routes)

    def gap(self, tours):
        return self.longest(tours) / self.best_known - 1


def read_rows(folder):
    with (folder / "best_known.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def name_of(row):
    """An instance with one depot is run with several numbers of vessels."""
    return row["instance"] + (f"-{row['vehicles_per_depot']}" if row["depots"] == "1" else "")


def read_instance(folder, row):
    points = np.loadtxt(folder / "instances" / f"{row['instance']}.csv", delimiter=",", skiprows=1)
    if row["distance"] == "att":
        distance = np.ceil(np.sqrt(cdist(points, points, "sqeuclidean") / 10))
    else:
        distance = cdist(points, points)
    depots = int(row["depots"])
    counts = np.broadcast_to(list(map(int, row["vehicles_per_depot"].split())), depots)
    starts = np.repeat(np.arange(depots), counts).tolist()
    return Instance(name_of(row), distance, starts, depots, float(row["best_known"]))
