"""Traffic separation schemes, and rule 10 of the collision regulations."""
