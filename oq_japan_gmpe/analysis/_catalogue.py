"""The command ``models``."""

import textwrap

from oq_japan_gmpe.analysis._result import ResultTable, returning
from oq_japan_gmpe.models import catalogue


class ModelList(ResultTable):
    """The plugin's models, one row each."""

    _file_name = "models"

    def __str__(self) -> str:
        return "\n".join(
            f"{row.model}\n    {row.predicts}; component: {row.component}; needs {row.needs}"
            for row in self.itertuples()
        )


class ModelFacts(ResultTable):
    """What one model declares, as ``item`` and ``value``."""

    _file_name = "model"

    def __str__(self) -> str:
        return "\n".join(
            textwrap.fill(value, 100, initial_indent=f"{item:13}", subsequent_indent=" " * 15)
            for item, value in self.itertuples(index=False)
        )


list_models = returning(ModelList, catalogue.list_models)
describe = returning(ModelFacts, catalogue.describe)
