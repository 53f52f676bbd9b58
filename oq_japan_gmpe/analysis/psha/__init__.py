"""Hazard at places in Japan from J-SHIS's national source model, through engine jobs."""
