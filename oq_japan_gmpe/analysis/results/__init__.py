"""Reads the results of calculations, and exports values at sites."""
