"""The search: simulated annealing over ruin-and-recreate steps and exchanges of segments."""

from fleetroute.solver.search.run import search, warm_up

__all__ = ["search", "warm_up"]
