"""The command ``faults``."""

from oq_japan_gmpe.analysis._result import ResultTable, returning
from oq_japan_gmpe.files.jshis import faults


class FaultList(ResultTable):
    """J-SHIS's named faults, one row each."""

    _file_name = "faults"

    def __str__(self) -> str:
        row = "{:9} {:>3} {:9} {:10} {:12} {:>6} {:>5}  {}".format
        lines = (
            row(*first, f"{lon:.2f}", f"{lat:.2f}", name)
            for *first, lon, lat, name in self.itertuples(index=False)
        )
        return "\n".join([row(*self.columns), *lines])


list_faults = returning(FaultList, faults.list_faults)
