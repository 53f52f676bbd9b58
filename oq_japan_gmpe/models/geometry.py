"""One rupture and a line of sites, from which the engine gives each model its own distance."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from openquake.hazardlib import contexts, geo
from openquake.hazardlib.calc.filters import get_distances
from openquake.hazardlib.mfd import ArbitraryMFD
from openquake.hazardlib.pmf import PMF
from openquake.hazardlib.scalerel import WC1994, PointMSR
from openquake.hazardlib.source import PointSource
from openquake.hazardlib.tom import PoissonTOM

from oq_japan_gmpe.common.checks import checked_magnitude, checked_rake, choice, number
from oq_japan_gmpe.models.model import Model

DISTANCE_TYPES = ("rrup", "rjb", "repi", "rhypo")

#: Length over width; ours
ASPECT_RATIO = 2.0

#: Offsets from the epicentre in km, fine enough to interpolate any distance between them
_SURVEY = np.concatenate([[0.0], np.geomspace(0.01, 3000, 4000)])


@dataclass(frozen=True)
class Geometry:
    """
    A plane rupture around a hypocentre, with the area of the engine's WC1994, and
    moved down dip if it would break the surface. The defaults are our assumption.
    """

    depth: float = 15.0
    dip: float = 90.0
    rake: float = 0.0
    strike: float = 0.0
    point_source: bool = False

    def rupture(self, mag: float, lon: float = 0.0, lat: float = 0.0) -> Any:
        """The engine's rupture object."""
        mag = checked_magnitude(mag)
        hypocentre = geo.Point(
            number("the longitude", lon, -180, 180),
            number("the latitude", lat, -90, 90),
            number("the depth", self.depth, high=800),
        )
        dip = number("the dip", self.dip, high=90, above=True)
        rake = checked_rake(self.rake)
        strike = number("the strike", self.strike, high=360) % 360
        source = PointSource(
            source_id="scenario",
            name="scenario",
            tectonic_region_type="*",
            mfd=ArbitraryMFD([mag], [1.0]),
            rupture_mesh_spacing=1.0,
            magnitude_scaling_relationship=PointMSR() if self.point_source else WC1994(),
            rupture_aspect_ratio=ASPECT_RATIO,
            temporal_occurrence_model=PoissonTOM(1.0),
            upper_seismogenic_depth=0.0,
            lower_seismogenic_depth=2000.0,
            location=hypocentre,
            nodal_plane_distribution=PMF([(1.0, geo.NodalPlane(strike, dip, rake))]),
            hypocenter_distribution=PMF([(1.0, hypocentre.depth)]),
        )
        [rupture] = source.iter_ruptures()
        return rupture


def rupture_inputs(rupture: Any, models: Sequence[Model]) -> dict[str, float]:
    """The rupture parameters that the models read, and always the magnitude and depth."""
    found = contexts.simple_cmaker([model.gsim for model in models], []).get_rparams(rupture)
    del found["occurrence_rate"]
    return {**found, "mag": rupture.mag, "hypo_depth": rupture.hypocenter.depth}


def profile(
    rupture: Any, models: Sequence[Model], distances: Sequence[float], distance_type: str
) -> pd.DataFrame:
    """
    Inputs for sites on the footwall, on a line across strike through the epicentre.
    A distance at which no site can lie, such as an rrup less than the depth, gets no row.
    """
    choice("distance_type", distance_type, DISTANCE_TYPES)
    wanted = np.array([number("a distance", distance, high=2000) for distance in distances])
    surveyed = get_distances(rupture, _sites(rupture, _SURVEY), distance_type)
    wanted = wanted[wanted >= surveyed[0] - 0.01]
    inputs = pd.DataFrame({"distance": wanted, **rupture_inputs(rupture, models)})
    if len(wanted):
        sites = _sites(rupture, np.interp(wanted, np.maximum.accumulate(surveyed), _SURVEY))
        needed = {name for model in models for name in model.gsim.REQUIRES_DISTANCES}
        for name in [*DISTANCE_TYPES, *sorted(needed - {*DISTANCE_TYPES, "clon", "clat"})]:
            inputs[name] = get_distances(rupture, sites, name)
        inputs[distance_type] = wanted  # exactly, so that the end of a data range stays inside
    return inputs


def own_distance(model: Model) -> str:
    """The measure of distance that the model reads; the first of them, if it reads several."""
    return next((name for name in DISTANCE_TYPES if name in model.gsim.REQUIRES_DISTANCES), "rrup")


def ordinary_inputs(models: Sequence[Model]) -> dict[str, float]:
    """The rupture parameters and distances for a trial of the models: Mw 7 at 50 km."""
    return profile(Geometry().rupture(7.0), models, [50.0], "rrup").iloc[0].to_dict()


def _sites(rupture: Any, offsets: np.ndarray) -> Any:
    azimuth = rupture.surface.get_strike() - 90
    hypocentre = rupture.hypocenter
    lons, lats = geo.geodetic.point_at(hypocentre.longitude, hypocentre.latitude, azimuth, offsets)
    return geo.Mesh(lons, lats, np.zeros_like(lons))
