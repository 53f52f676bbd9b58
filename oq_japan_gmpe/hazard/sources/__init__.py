"""J-SHIS's source model: read, filtered by distance, and written for the engine."""
