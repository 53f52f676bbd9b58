"""NIED's J-SHIS: the source model and the 250 m ground mesh of the national hazard maps."""

CREDIT = "J-SHIS (NIED)"
