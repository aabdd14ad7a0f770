"""From navigable water to a graph, and from the graph to distances and legs."""
