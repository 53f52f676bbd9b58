"""Hazard curves, and the ruptures that make them up."""
