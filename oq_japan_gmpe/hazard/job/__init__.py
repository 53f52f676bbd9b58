"""The engine's classical job: its region types, levels and branches, and its run."""
