"""Routes inside the clearance: through narrows, and into and out of harbours.

The *room* at a point is its distance from the nearest obstacle.
"""
