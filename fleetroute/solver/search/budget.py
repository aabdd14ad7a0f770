"""How long the search runs: by steps, which repeats exactly, or by the clock."""

import time

from fleetroute.common.compiled import core_count
from fleetroute.solver.search.engine import Engine

SLICES = 400  # the temperature falls, and the chains meet, between slices
LEAST_SLICES = 60
LEAST_STEPS_PER_CALL = 400  # below this, calling the kernel costs too large a part
MOST_STEPS_PER_SLICE = 60_000  # so that Ctrl-C answers at once
FIRST_TIMED_STEPS = 40
STEPS_PER_SITE_AND_CHAIN = 300
LEAST_CHAINS, MOST_CHAINS = 4, 48
USUAL_STEPS_PER_CORE_S = 150_000


class Budget:
    """Whichever of `steps` and `deadline` runs out first. With neither, steps to suit the size."""

    def __init__(self, engine: Engine, *, steps: int | None, deadline: float | None) -> None:
        self._began = time.monotonic()
        self._allowed_s = None if deadline is None else deadline - self._began
        self._steps_done = 0
        site_count, step_cost = max(engine.site_count, 1), engine.step_cost
        if steps is None and deadline is None:
            # About a second for 40 sites, and under a minute for 2,000.
            steps = int(20_000 * min(site_count, 2000) ** 0.65 * engine.effort / step_cost)
        self._steps, self._most_steps = steps, MOST_STEPS_PER_SLICE / step_cost

        # Small problems gain from many short chains, and large ones from few long ones.
        if steps is None:
            group = core_count()
            expected = (self._allowed_s or 0.0) * group * USUAL_STEPS_PER_CORE_S / step_cost
        else:
            group, expected = LEAST_CHAINS, steps
        chains = min(expected / (STEPS_PER_SITE_AND_CHAIN * site_count), MOST_CHAINS)
        self.chain_count = max(int(chains / group), 1) * group
        affordable = expected / (LEAST_STEPS_PER_CALL * self.chain_count)
        self._slices = min(max(affordable, LEAST_SLICES), SLICES)

    @property
    def share_used(self) -> float:
        share = 0.0
        if self._steps is not None:
            share = self._steps_done / self._steps if self._steps > 0 else 1.0
        if self._allowed_s is not None:
            share = max(share, self._elapsed_s / self._allowed_s if self._allowed_s > 0 else 1.0)
        return share

    def take_slice(self) -> int:
        """The steps that each chain is to take next."""
        steps = self._most_steps
        if self._steps is not None:
            steps = min(steps, self._steps / self._slices)
        if self._allowed_s is not None:
            steps_per_s = self._steps_done / max(self._elapsed_s, 1e-9)
            steps = min(steps, max(steps_per_s * self._allowed_s / self._slices, FIRST_TIMED_STEPS))
        each = max(int(steps / self.chain_count), 1)
        self._steps_done += each * self.chain_count
        return each

    @property
    def _elapsed_s(self) -> float:
        return time.monotonic() - self._began
