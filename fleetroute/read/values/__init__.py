"""Single values as people type them: numbers, angles, positions, times and CRS names."""
