"""Jobs that the stock ``oq`` program runs, installed for ``oq-japan demo``."""

DEMOS = (
    *("national_hazard", "tokyo_psha", "kobe_shakemap", "model_comparison"),
    *("tokachi_oki", "site_specific", "calibration"),
)

__all__ = ["DEMOS"]
