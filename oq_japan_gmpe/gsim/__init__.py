"""The relations, one module each."""

# Import hazardlib before any model module starts: that import loads every
# entry point, which a half-imported model module would break.
import openquake.hazardlib  # noqa: F401

from oq_japan_gmpe import _engine

_engine.extend()
