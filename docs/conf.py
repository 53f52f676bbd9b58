"""Builds the manual as a site, without a network: ``sphinx-build -W docs OUT``."""

import sys
from pathlib import Path

import oq_japan_gmpe

sys.path.insert(0, str(Path(__file__).parent / "_extensions"))

project = "oq-japan-gmpe"
author = "The oq-japan-gmpe project"
release = oq_japan_gmpe.__version__

extensions = ["myst_parser", "sphinx.ext.autodoc", "generated_reference", "mathml", "outside_pages"]
exclude_patterns = ["README.md"]  # index.rst includes it

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the two hyphens of a flag into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "none"

html_theme = "furo"
html_title = f"{project} {release}"
html_math_renderer = "mathml"
html_show_copyright = False
html_copy_source = False
