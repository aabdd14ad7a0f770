"""From coastlines and hazards to the water that a vessel may use."""
