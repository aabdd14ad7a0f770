"""From distances to tours. This stage takes arrays and knows no geography."""
