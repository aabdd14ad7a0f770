"""Recompute the tours in record_tours.txt, and fail unless each beats its best known value.

A line of that file is `NAME: TOUR|TOUR|...`. A tour lists rows of the instance, counted from 0,
without its depot. The tours are in the order of their depots.
"""

import argparse
import sys
from pathlib import Path

from instances import LAST_DIGIT, name_of, read_instance, read_rows

RECORD_TOURS = Path(__file__).with_name("record_tours.txt")


def record_line(name, tours):
    return f"{name}: " + "|".join(" ".join(map(str, tour)) for tour in tours) + "\n"


def read_records(path):
    for line in path.read_text(encoding="utf-8").splitlines():
        name, tours = line.split(": ")
        yield name, [list(map(int, tour.split())) for tour in tours.split("|")]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds best_known.csv and instances/NAME.csv")
    parser.add_argument("--tours", type=Path, default=RECORD_TOURS)
    options = parser.parse_args()
    rows = {name_of(row): row for row in read_rows(options.folder)}
    beaten = []
    for name, tours in read_records(options.tours):
        instance = read_instance(options.folder, rows[name])
        tmax, known = instance.longest(tours), instance.best_known
        beaten.append(tmax < known - LAST_DIGIT)
        print(f"{name:12}{tmax:12.4f}  best known {known:12.4f}  {instance.gap(tours):+.2%}")
    print(f"{sum(beaten)} of {len(beaten)} beat the best known value")
    return not all(beaten)


if __name__ == "__main__":
    sys.exit(main())
