"""The two uses that Kawashima et al. (1985) name for their durations."""

import itertools
from collections.abc import Sequence
from typing import Any

import pandas as pd

from oq_japan_gmpe.common.checks import number
from oq_japan_gmpe.common.quantities import ALPHAS, GAL_PER_G
from oq_japan_gmpe.common.site_parameters import DEFAULT_VS30
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.gsim.kawashima_1984 import KawashimaEtAl1984
from oq_japan_gmpe.gsim.kawashima_1985_duration import RELIABLE_ALPHAS, KawashimaEtAl1985Duration
from oq_japan_gmpe.models.evaluation import one_site
from oq_japan_gmpe.models.geometry import Geometry
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.medians import medians_table
from oq_japan_gmpe.models.model import Model, load_model
from oq_japan_gmpe.notes import muted, note

_SITE_OPTIONS = ("f0", "soiltype")


class BelowTable(InputError):
    """The threshold is a smaller share of the peak than the paper tabulates."""


def _medians(
    model: type, imts: list[str], mag: float, repi: float, vs30: float, **options: Any
) -> list[float]:
    extras = {name: options.pop(name) for name in _SITE_OPTIONS if name in options}
    with muted("magnitude_unconverted"):  # these functions take the paper's own
        loaded = load_model(model(**options))
        site = one_site(vs30, extras, [loaded])
        table = medians_table(loaded, [mag], [repi], imts, site, Geometry(), Scale())
    return table["median"].tolist()


def _component_pga(mag: float, repi: float, vs30: float, **options: Any) -> float:
    # Durations are of single components, but the PGA relation is of their resultant.
    # Sigma is not used here; giving one spares the warning about its stand-in.
    options.update(component="average", sigma_log10=1.0)
    return _medians(KawashimaEtAl1984, ["PGA"], mag, repi, vs30, **options)[0]


def acceleration_envelope(
    mag: float, repi: float, vs30: float = DEFAULT_VS30, **options: Any
) -> pd.DataFrame:
    """
    The median envelope of one horizontal component (Kawashima et al. 1985, Figs. 8–10).

    Columns: ``time`` in s from the peak, ``alpha``, ``acceleration`` in g, and ``poor``
    where the authors doubt the durations. ``options`` are those of the duration model,
    with a value for ``f0`` or ``soiltype`` if ``site_param`` names one.
    """
    imts = [f"TA1({alpha})" for alpha in ALPHAS] + [f"TA2({alpha})" for alpha in ALPHAS[::-1]]
    times = _medians(KawashimaEtAl1985Duration, imts, mag, repi, vs30, **options)
    before, after = times[: len(ALPHAS)], times[len(ALPHAS) :]
    alpha = pd.Series([*ALPHAS, 1.0, *ALPHAS[::-1]])
    return pd.DataFrame(
        {
            "time": [*(-time for time in before), 0.0, *after],
            "alpha": alpha,
            "acceleration": alpha * _component_pga(mag, repi, vs30, **options),
            "poor": ~alpha.between(*RELIABLE_ALPHAS) & (alpha < 1),
        }
    )


def bracketed_duration(
    threshold: float, mag: float, repi: float, vs30: float = DEFAULT_VS30, **options: Any
) -> float:
    """
    Seconds between the first and last acceleration above ``threshold`` (g), in one component.

    This is the median TA at α = threshold / median PGA. It is zero from α = 1 and, by our
    assumption, linear in α from the table's end at 0.9. Below α = 0.1 the paper says
    nothing, so this raises an error, whose message gives a lower bound of the duration.
    ``options`` are as for the envelope.
    """
    peak = _component_pga(mag, repi, vs30, **options)
    alpha = number("the threshold", threshold, above=True) / peak
    if alpha >= 1:
        return 0.0
    tabulated = min(max(alpha, ALPHAS[0]), ALPHAS[-1])
    [seconds] = _medians(
        KawashimaEtAl1985Duration, [f"TA({tabulated})"], mag, repi, vs30, **options
    )
    if alpha < ALPHAS[0]:
        raise BelowTable(
            f"{threshold:g} g is under a tenth of the predicted peak ({peak:.3g} g), where the "
            f"paper's table ends: the bracketed duration is more than {seconds:.3g} s"
        )
    return seconds * (1 - alpha) / (1 - tabulated)


def durations_table(
    model: Model,
    mags: Sequence[float],
    distances: Sequence[float],
    threshold: float | None,
    scale: Scale,
    gal: bool,
    **site: Any,
) -> pd.DataFrame:
    """
    The bracketed duration in s above ``threshold``, or without one the envelope, for each magnitude
    and epicentral distance in km. Accelerations are in g, or in ``gal``.
    """
    unit, per_g = ("gal", GAL_PER_G) if gal else ("g", 1.0)
    options, frames = {**model.options, **site}, []
    for mag, repi in itertools.product(mags, distances):
        own = float(scale.input_of(model, mag))
        if threshold is None:
            frame = acceleration_envelope(own, repi, **options)
            frame["acceleration"] *= per_g
        else:
            try:
                seconds = bracketed_duration(threshold / per_g, own, repi, **options)
            except BelowTable as error:
                if len(mags) == len(distances) == 1:
                    raise
                note("duration_below_table", mag=mag, distance=repi, cause=error)
                seconds = float("nan")
            frame = pd.DataFrame({f"threshold_{unit}": [threshold], "duration_s": seconds})
        frames.append(frame.assign(mag=mag, repi=repi)[["mag", "repi", *frame]])
    names = {"time": "time_s", "acceleration": f"acceleration_{unit}"}
    return pd.concat(frames).rename(columns=names)
