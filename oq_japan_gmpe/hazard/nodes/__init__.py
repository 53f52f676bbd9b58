"""Hazard at many sites, interpolated from a sparse set of nodes that the engine computes."""
