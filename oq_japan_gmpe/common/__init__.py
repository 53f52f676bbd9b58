"""The terms that every part shares: quantities, scales, geography, checks and progress."""
