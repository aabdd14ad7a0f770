"""A narrows in words, the same in the summary, on the map and on a plotter."""

import math
from collections.abc import Iterator, Sequence

from fleetroute.result.plan import Narrows

UNKNOWNS = "Depth and bridges are unknown."


def named(narrows: Sequence[Narrows]) -> Iterator[tuple[str, Narrows]]:
    return ((f"Narrows {number}", each) for number, each in enumerate(narrows, start=1))


def width_text(narrows: Narrows) -> str:
    """Rounded down, so that it promises no room that is not there."""
    return f"{math.floor(narrows.width_m):,} m"


def saving_text(narrows: Narrows) -> str:
    if narrows.saves_nm is None:
        return "the only way"
    if narrows.may_save_more:
        return f"saves at least {math.floor(10 * narrows.saves_nm) / 10:,.1f} nm"
    return f"saves {narrows.saves_nm:,.1f} nm"
