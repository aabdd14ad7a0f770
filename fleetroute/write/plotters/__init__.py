"""Routes for chart plotters: `thinning` finds the turns, `routes` names them, `files` writes."""
