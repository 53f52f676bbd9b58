"""Fits any model to a network's records, for use as ``CalibratedGMPE``."""
