"""From obstacles to usable water, with the positions of a job in it."""
