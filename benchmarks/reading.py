"""How long a site list takes to read, against pandas, which only splits it into cells."""

import random
import tempfile
from functools import partial
from pathlib import Path

import pandas as pd
from timing import timed

from fleetroute.read.sites.site_file import read_site_file

NOTATIONS = {"degrees": "{0}.{1:02}{2:03}", "minutes": "{0}°{1:02}.{2:03}'{3}"}


def write_list(path, notation, rows):
    draw = random.Random(0).randrange
    lines = ["name,lat,lon,gear"]
    for row in range(rows):
        lat, lon = (notation.format(draw(80), draw(60), draw(1000), side) for side in "NE")
        lines.append(f"Site {row},{lat},{lon},longline")
    path.write_text("\n".join(lines), encoding="utf-8")


def main():
    print("notation     rows  seconds  × pandas")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "sites.csv")
        for name, notation in NOTATIONS.items():
            for rows in (25_000, 100_000):
                write_list(path, notation, rows)
                ours, _ = timed(partial(read_site_file, path, max_sites=rows))
                peer, _ = timed(partial(pd.read_csv, path))
                print(f"{name:8} {rows:8,} {ours:8.2f} {ours / peer:9.0f}")


if __name__ == "__main__":
    main()
