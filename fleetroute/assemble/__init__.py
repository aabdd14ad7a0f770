"""The joints of the pipeline: from an area's names and positions to nodes, and back to a plan."""
