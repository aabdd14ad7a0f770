"""Routes for chart plotters: `thinning` finds the turns, `waypoints` names them, `files` writes."""
