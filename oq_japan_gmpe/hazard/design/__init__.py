"""Design values: spectra, controlling earthquakes and durations."""
