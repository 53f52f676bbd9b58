"""The ``oq-japan`` command: a thin layer over the analysis and records packages."""
