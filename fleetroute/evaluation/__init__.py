"""A planner's own order of sites: read, timed, and held against the limits."""
