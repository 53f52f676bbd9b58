"""Writes the engine's jobs, and reads its finished calculations."""
