"""Site lists that are tables: their header, and which columns hold the position."""
