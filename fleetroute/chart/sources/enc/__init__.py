"""Obstacles from electronic navigational charts: S-57 cells with their updates."""
