"""The command ``predict``."""

from collections.abc import Mapping, Sequence
from typing import Any

from oq_japan_gmpe.analysis._result import ResultTable, printed
from oq_japan_gmpe.common.checks import listed
from oq_japan_gmpe.common.site_parameters import DEFAULT_VS30
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.kawashima_1985_duration import KawashimaEtAl1985Duration
from oq_japan_gmpe.maps.gal import table_in_gal
from oq_japan_gmpe.models.duration import durations_table
from oq_japan_gmpe.models.evaluation import one_site
from oq_japan_gmpe.models.geometry import Geometry
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.medians import medians_table
from oq_japan_gmpe.models.model import load_model, with_relation
from oq_japan_gmpe.notes import Text, recording


class Prediction(ResultTable):
    """The medians and sigmas of one model, or its durations."""

    _file_name = "prediction"

    def __str__(self) -> str:
        code = "prediction_with_intensity" if "jma_class" in self else "prediction_units"
        return f"{printed(self)}\n\n{Text(code, **self._details)}"


def predict(
    model: Any,
    mag: float | Sequence[float],
    distance: float | Sequence[float],
    imts: Sequence[str] | str | None = None,
    *,
    vs30: float = DEFAULT_VS30,
    geometry: Geometry | None = None,
    distance_type: str | None = None,
    extras: Mapping[str, Any] | None = None,
    gal: bool = False,
    damping: float | None = None,
    mag_scale: str | None = None,
    mag_conversion: str | None = None,
    intensity_relation: str | None = None,
    envelope: bool = False,
    bracketed: float | None = None,
) -> Prediction:
    """
    One row per magnitude, distance and IMT; sigmas are in natural logarithms.

    ``distance`` is the model's own, in km, unless ``distance_type`` names another.
    ``extras`` sets any other input, such as ``z1pt0``. Without ``imts``, gives the
    peaks and spectra that the model offers. ``damping``, in per cent, scales horizontal SA
    by :func:`damping_factor`, and the rows are then named as in ``SA(1.0@2%)``.

    With ``mag_scale``, ``"Mw"`` or ``"JMA"``, the model gets the magnitude on its own scale, by
    ``mag_conversion``: ``"takemura1990"``, the default, or ``"none"``. The IMT ``"JMA"`` is
    intensity, with sigmas in its own units. A model that lacks it gives it from its PGV, by
    ``intensity_relation``: ``"fujimoto2005"``, the default, or ``"midorikawa1999"``.

    For ``KawashimaEtAl1985Duration``, ``envelope`` gives the rows of :func:`acceleration_envelope`
    instead, and ``bracketed`` the :func:`bracketed_duration` above that acceleration.
    """
    with recording() as account:
        scale, geometry = Scale(mag_scale, mag_conversion), geometry or Geometry()
        loaded = with_relation(load_model(model), intensity_relation)
        mags, distances = listed(mag), listed(distance)
        used = {"vs30": vs30, "hypo_depth": geometry.depth, **(extras or {})}
        if envelope or bracketed is not None:
            if not isinstance(loaded.gsim, KawashimaEtAl1985Duration):
                raise InputError(
                    "`--envelope` and `--bracketed` need the model KawashimaEtAl1985Duration"
                )
            if damping is not None or imts or (envelope and bracketed is not None):
                raise InputError(
                    "`--envelope` and `--bracketed` go neither together, "
                    "nor with `--imt` or `--damping`"
                )
            if distance_type not in (None, "repi"):
                raise InputError("`--envelope` and `--bracketed` take the epicentral distance")
            site = {"vs30": vs30, **(extras or {})}
            table = durations_table(loaded, mags, distances, bracketed, scale, gal, **site)
            scale.report([loaded], mags, geometry.depth)
        else:
            site = one_site(vs30, extras, [loaded])
            table = medians_table(
                loaded, mags, distances, imts, site, geometry, scale, distance_type, damping
            )
            table = table_in_gal(table, "median") if gal else table
    return Prediction(table, account, vs30=used["vs30"], depth=used["hypo_depth"])
