"""Several chains that cool side by side, where the better ones multiply.

The chains meet only between slices of work, so the result does not depend on the threads.
"""

from concurrent.futures import Executor
from typing import Any

import numpy as np

from fleetroute.solver.search.energy import TIE
from fleetroute.solver.search.engine import Best, Engine
from fleetroute.solver.search.stages import Stage, on_the_way

SHORT_ROUTE_SITES = 80


class Population:
    def __init__(self, engine: Engine, size: int, seed: int) -> None:
        self.engine = engine
        streams = np.random.SeedSequence(seed % 2**64).generate_state(size, np.uint64)
        self.chains = [engine.new_chain(np.array([stream])) for stream in streams]

    def best(self) -> Best | None:
        """The best plan so far. There is none while every plan has broken a limit."""
        found = []
        for chain in self.chains:
            has_best, *figures = chain.status[["has_best", "best_score", "best_distance"]].item()
            if has_best:
                found.append(
                    Best._make([tuple(chain.levels["best"][:-1].tolist()), *figures, chain])
                )
        if not found:
            return None
        missing, score = min(best[:2] for best in found)
        tied = [best for best in found if best[:2] <= (missing, score + TIE * abs(score))]
        return min(tied, key=lambda best: best.distance)

    def begin(self, stage: Stage) -> None:
        best = self.best()
        for chain in self.chains:
            self.engine.begin(chain, stage, best)
            if not stage.bias_rate:
                chain.routes["bias"] = 0.0
            if stage.holds_tmax and best:
                chain.status["ceiling"] = best.score * (1 + TIE / 2)
            chain.status["recent_score"] = np.inf

    def advance(self, stage: Stage, share: float, steps: int, threads: Executor) -> None:
        """Let each chain take some steps, as things stand after this share of the stage."""
        engine = self.engine
        # Long routes trade long segments, which a stiff balance would forbid.
        sites_per_route = engine.site_count / engine.route_count
        stretch = max(sites_per_route / SHORT_ROUTE_SITES, 1.0) ** (1 - share / 2)
        distance_weight = engine.pace * max(
            stage.distance_weight, engine.least_distance_weight * bool(stage.bias_rate)
        )
        if stage.room_share and (best := self.best()) and best.score < 0 < best.distance:
            earning = -best.score * engine.money_time / best.distance
            distance_weight += on_the_way(stage.room_share, share) * earning
        settings = {
            "temperature": engine.leg_time * on_the_way(stage.temperature, share),
            "softness": stretch * engine.site_time * on_the_way(stage.softness, share),
            "bias_rate": stage.bias_rate,
            "balance_weight": stage.balance_weight,
            "distance_weight": distance_weight,
            "money_weight": stage.counts_money * engine.money_time,
            "site_prize": stage.site_prize * engine.site_time,
        }
        for chain in self.chains:
            chain.status[list(settings)] = tuple(settings.values())
        list(threads.map(lambda chain: engine.anneal(chain, steps), self.chains))

    def select(self, stage: Stage) -> None:
        """The worst quarter of the chains take over the routes of the best quarter."""

        def rank(chain: Any) -> tuple[float, ...]:
            status, routes = chain.status[0], chain.routes
            # Biases differ between chains, so their energies cannot be compared.
            spent = routes["finish"].sum() * status["balance_weight"]
            spent += routes["distance"].sum() * status["distance_weight"]
            return self.engine.rank(chain, status["recent_score"] if stage.is_scored else spent)

        ranked = sorted(self.chains, key=rank)
        for good, bad in zip(ranked[: max(len(ranked) // 4, 1)], ranked[::-1], strict=False):
            self.engine.take_over(bad, good)
        for chain in self.chains:
            chain.status["recent_score"] = np.inf
