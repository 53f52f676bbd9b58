"""Loads any ground-motion model or logic tree, and evaluates it on a table of inputs."""
