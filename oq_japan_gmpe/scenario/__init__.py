"""Shake maps: the median motion of one earthquake, and its records."""
