"""Dangers, closed areas, canals and traffic schemes from OpenStreetMap data."""
