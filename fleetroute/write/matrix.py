"""The table of sea distances, as CSV."""

import math
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from fleetroute.arrays import Floats
from fleetroute.write.atomic import replace_file
from fleetroute.write.spreadsheet import as_text, csv_bytes


def write_matrix(path: str | PathLike[str], names: Sequence[str], distance_nm: Floats) -> None:
    """Names go in the first row and column. A cell is empty where there is no way."""
    labels = [as_text(name) for name in names]
    rows = (
        [label, *(f"{nm:.4f}" if math.isfinite(nm) else "" for nm in row.tolist())]
        for label, row in zip(labels, distance_nm, strict=True)
    )
    replace_file(Path(path), csv_bytes(["name", *labels], rows))
