"""From accelerograms to the papers' intensity measures. Reading NIED files needs ObsPy."""

from oq_japan_gmpe.records.batch import Measured, measure_files
from oq_japan_gmpe.records.measures import Settings, measure, resultant_spectrum
from oq_japan_gmpe.records.record import Record
from oq_japan_gmpe.records.summary import Summary, summarise

__all__ = [
    "Measured",
    "Record",
    "Settings",
    "Summary",
    "measure",
    "measure_files",
    "resultant_spectrum",
    "summarise",
]
