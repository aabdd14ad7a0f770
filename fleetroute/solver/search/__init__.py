"""The search: simulated annealing over ruin-and-recreate steps and exchanges of segments.

It is written once, for a `Chain`. Only the tours and their prices differ: `plain` serves jobs whose
only limit is N a vessel, and `general` all others.
"""
