"""Where obstacles come from. Each source is served as a `Layer`."""
