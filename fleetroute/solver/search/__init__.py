"""The search: simulated annealing over ruin-and-recreate steps and exchanges of segments.

`plain` serves jobs whose only limit is N a vessel, and `general` all others. They share the energy,
the stages and the budget.
"""

from fleetroute.solver.search.run import is_plain, search, warm_up

__all__ = ["is_plain", "search", "warm_up"]
