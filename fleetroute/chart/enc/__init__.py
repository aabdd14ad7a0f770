"""Obstacles from electronic navigational charts: S-57 cells with their updates."""

from fleetroute.chart.enc.files import is_enc
from fleetroute.chart.enc.mosaic import open_enc

__all__ = ["is_enc", "open_enc"]
