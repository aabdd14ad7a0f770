"""From an area and its sea distances to the `Problem` that the solver takes."""
