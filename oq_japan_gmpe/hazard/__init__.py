"""Hazard from the national source model: trees, sources, job, curves and design, in this order."""
