"""Shake maps: the motion of one earthquake."""
