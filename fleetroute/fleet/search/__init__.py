"""The search: simulated annealing over ruin-and-recreate steps and exchanges of segments."""

from fleetroute.fleet.search.driver import search, warm_up

__all__ = ["search", "warm_up"]
