"""A job's forecast as the arrays that the solver takes."""
