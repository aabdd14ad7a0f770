"""The stages of a search. One set of numbers serves every problem, in units of its own legs."""

import math
from typing import NamedTuple


class Stage(NamedTuple):
    """One cooling. Pairs are the values at its beginning and its end."""

    share: float  # of the budget that is left
    temperature: tuple[float, float]  # in typical legs
    softness: tuple[float, float]  # in typical legs with a site's work
    bias_rate: float = 0.0
    balance_weight: float = 1.0
    distance_weight: float = 0.02
    site_prize: float = math.inf  # in typical sites: what a step pays for losing a site
    selections: int = 6  # how often the better chains replace the worse
    from_best: bool = True  # else a chain goes on from where it is, unless it has fewer sites
    takes_all: bool = False  # every site is put in a tour, whatever limits that breaks
    holds_tmax: bool = False  # the best so far becomes a limit
    counts_money: bool = False  # a typical leg then stands for so much money
    room_share: tuple[float, float] | None = None  # distance costs this share of what it earns

    @property
    def is_scored(self) -> bool:
        """Whether chains are compared by the objective."""
        return bool(self.bias_rate) or self.counts_money


# A good plan early, for whoever presses Ctrl-C, and for a bound that is easy to meet.
DESCEND = Stage(0.02, (0.3, 0.03), (10.0, 0.5), bias_rate=0.2, selections=1, from_best=False)
# With every site in a tour, work the broken limits off.
FILL = Stage(0.3, (1.5, 0.1), (100.0, 30.0), distance_weight=0.5, from_best=False, takes_all=True)
QUICK_FILL = FILL._replace(share=0.03, temperature=(0.5, 0.1), selections=1)
# While limits leave sites out, spend as little time and distance as can be, to make room.
PACK = Stage(0.55, (1.5, 0.1), (1e3, 1e3), distance_weight=0.5, site_prize=4.0)
EXPLORE = Stage(0.8, (2.0, 0.07), (30.0, 1.0), bias_rate=0.4, selections=12, from_best=False)
BALANCE = Stage(0.8, (0.3, 0.03), (1.0, 0.1), bias_rate=0.1, selections=8)
# Tmax is settled and becomes a limit. Only distance counts.
TIDY = Stage(1.0, (0.4, 0.02), (1.0, 1.0), balance_weight=0.0, distance_weight=1.0, holds_tmax=True)
TIDY_AFTER_EARLY_STOP = TIDY._replace(share=0.04)
# With money as the objective, these take the place of the last three.
SAVE = Stage(
    0.9,
    (1.2, 0.12),
    (1.0, 1.0),
    balance_weight=0.0,
    distance_weight=1e-3,
    selections=12,
    counts_money=True,
    from_best=False,
)
# Short tours leave room for more sites that pay.
EARN = SAVE._replace(temperature=(8.0, 0.6), room_share=(0.7, 0.06))
TRIM = SAVE._replace(share=1.0, temperature=(0.3, 0.01), selections=4, from_best=True)


def on_the_way(ends: tuple[float, float], share: float) -> float:
    """The value after this share of a geometric fall."""
    return float(ends[0] * (ends[1] / ends[0]) ** share)
