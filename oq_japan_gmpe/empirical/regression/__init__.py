"""Models against records: residuals, rankings and fits."""
