"""Several chains that cool side by side, where the better ones multiply.

The chains meet only between slices of work, so the result does not depend on the threads.
"""

from concurrent.futures import Executor
from typing import NamedTuple

import numpy as np

from fleetroute.solver.search.anneal import TIE, anneal
from fleetroute.solver.search.setup import SearchSetup
from fleetroute.solver.search.stages import Stage, on_the_way
from fleetroute.solver.search.state import Chain, copy_of

SHORT_ROUTE_SITES = 80


class Best(NamedTuple):
    """The best plan that a chain has held."""

    idle_count: int
    tmax: float
    distance: float
    chain: Chain


class Population:
    def __init__(self, setup: SearchSetup, size: int, seed: int) -> None:
        self.setup = setup
        streams = np.random.SeedSequence(seed % 2**64).generate_state(size, np.uint64)
        self.chains = [copy_of(setup.chain, np.array([stream])) for stream in streams]

    def best(self) -> Best | None:
        """The best plan so far. There is none while every plan has broken a limit."""
        fields = ["best_idle_count", "best_tmax", "best_distance"]
        found = [Best._make([*chain.status[fields].item(), chain]) for chain in self.chains]
        idle_count, tmax = min(best[:2] for best in found)
        if idle_count > len(self.setup.chain.idle):
            return None
        tied = [b for b in found if b.idle_count == idle_count and b.tmax <= tmax * (1 + TIE)]
        return min(tied, key=lambda best: best.distance)

    def begin(self, stage: Stage) -> None:
        """Put the chains where the stage starts from."""
        best = self.best()
        for chain in self.chains:
            if best and (stage.from_best or chain.status["idle_count"][0] > best.idle_count):
                chain.nodes["next"] = best.chain.nodes["best_next"]
                chain.routes["bias"] = best.chain.routes["bias"]
            if not stage.bias_rate:
                chain.routes["bias"] = 0.0
            if not stage.balance_weight and best:
                chain.status["ceiling"] = best.tmax * (1 + TIE / 2)
            chain.status["recent_tmax"] = np.inf

    def advance(self, stage: Stage, share: float, steps: int, threads: Executor) -> None:
        """Let each chain take some steps, as things stand after this share of the stage."""
        # Long routes trade long segments, which a stiff balance would forbid.
        sites_per_route = len(self.setup.chain.idle) / len(self.setup.chain.routes)
        stretch = max(sites_per_route / SHORT_ROUTE_SITES, 1.0) ** (1 - share / 2)
        settings = {
            "temperature": self.setup.leg_time * on_the_way(stage.temperature, share),
            "softness": stretch * self.setup.site_time * on_the_way(stage.softness, share),
            "bias_rate": stage.bias_rate,
            "balance_weight": stage.balance_weight,
            "distance_weight": stage.distance_weight * self.setup.pace,
            "load_weight": stage.load_weight * self.setup.load_time,
            "site_prize": stage.site_prize * self.setup.site_time,
        }
        for chain in self.chains:
            chain.status[list(settings)] = tuple(settings.values())
        list(threads.map(lambda chain: anneal(chain, steps), self.chains))

    def select(self, stage: Stage) -> None:
        """The worst quarter of the chains take over the routes of the best quarter."""

        def rank(chain: Chain) -> tuple[int, int, float]:
            status = chain.status[0]
            # Biases differ between chains, so their energies cannot be compared.
            score = status["recent_tmax"] if stage.bias_rate else _spending(chain)
            return status["broken_count"], status["idle_count"], score

        ranked = sorted(self.chains, key=rank)
        for good, bad in zip(ranked[: max(len(ranked) // 4, 1)], ranked[::-1], strict=False):
            bad.nodes["next"], bad.routes["bias"] = good.nodes["next"], good.routes["bias"]
        for chain in self.chains:
            chain.status["recent_tmax"] = np.inf


def _spending(chain: Chain) -> float:
    """The energy, if all routes weighed alike."""
    status, routes = chain.status[0], chain.routes
    weights = {"finish": "balance_weight", "distance": "distance_weight", "load": "load_weight"}
    return sum(routes[field].sum() * status[weight] for field, weight in weights.items())
