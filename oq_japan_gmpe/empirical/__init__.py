"""Models against recorded motion: flatfiles, ranking, regression and calibration."""
