"""Signs and definitions that a plausible mistake would pass without."""

import math

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib import valid
from openquake.hazardlib.const import IMC
from openquake.hazardlib.scalerel import WC1994

from oq_japan_gmpe import InputError, component_factor
from oq_japan_gmpe.analysis import Geometry, compare, damping_factor, predict, residuals
from tests import relations
from tests.helpers import GAL
from tests.notes import noted

ROW = {"mag": 7.0, "repi": 50.0, "rrup": 60.0, "hypo_depth": 20.0, "vs30": 400.0, "rake": 0.0}


def declaring(component):
    """One of the engine's models, relabelled."""
    model = valid.gsim("ZhaoEtAl2006Asc")
    model.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = component
    return model


@pytest.mark.parametrize(
    "component, expected",
    [(IMC.VECTORIAL, [0.05, 0.13]), (IMC.RotD100, [0.045, 0.125])],
)
def test_an_engine_component_meets_the_right_observation(tmp_path, component, expected):
    motion = {"PGA_h1": [0.03, 0.12], "PGA_h2": [0.04, 0.05], "PGA_resultant": [0.045, 0.125]}
    rows = pd.DataFrame({"event": "a", "station": ["1", "2"], **ROW, **motion})
    rows.to_csv(tmp_path / "flat.csv", index=False)
    found = residuals(tmp_path / "flat.csv", [declaring(component)], "PGA").residuals
    assert list(found["observed"]) == pytest.approx(expected)


def test_rotd100_is_converted_as_the_resultant():
    own, larger = (
        compare([declaring(IMC.RotD100)], ["PGA"], [7], [50], component=component)["median"]
        for component in ("resultant", "larger")
    )
    as_published = compare(["ZhaoEtAl2006Asc"], ["PGA"], [7], [50])["median"]
    np.testing.assert_allclose(own, as_published)
    np.testing.assert_allclose(larger, 0.934 * as_published)


@pytest.mark.parametrize("source", ["resultant", "larger", "average"])
@pytest.mark.parametrize("imt", ["PGA", "PGD"])
def test_the_geometric_means_scatter_by_finite_differences(imt, source):
    def ratio(larger, average):
        own = {"resultant": 1, "larger": larger, "average": average}[source]
        return math.sqrt(larger * (2 * average - larger)) / own

    (larger, larger_std), (average, average_std) = (
        table[imt] for table in (relations.LARGER_PEAKS, relations.AVERAGE_PEAKS)
    )
    centre, step = ratio(larger, average), 1e-7
    slopes = (
        np.array([ratio(larger + step, average), ratio(larger, average + step)]) - centre
    ) / step
    expected = centre, math.hypot(*slopes * (larger_std, average_std))
    assert component_factor(imt, source, "geometric_mean") == pytest.approx(expected, rel=1e-5)


def test_sites_are_on_the_footwall():
    # The rupture dips 30° around a hypocentre at 15 km, so its top edge is the nearest part.
    half_width = math.sqrt(WC1994().get_median_area(7, 90) / 2) / 2
    rjb, top = 30 - half_width * math.cos(math.radians(30)), 15 - half_width / 2
    table = compare(
        ["MolasYamazaki1996"],
        ["SA(1.0)"],
        [7],
        [30],
        geometry=Geometry(15, 30, 90),
        distance_type="repi",
    )
    [row] = table.query("sweep == 'magnitude' and mag == 7").itertuples()
    assert (row.rjb, row.rrup) == pytest.approx((rjb, math.hypot(rjb, top)), abs=0.1)


@pytest.mark.parametrize("damping, factor", [(0, 2), (2, 4 / 3), (5, 1), (10, 0.8)])
def test_the_damping_factor(damping, factor):
    assert damping_factor(damping) == pytest.approx(factor)


def test_a_damped_spectrum_is_named_as_such():
    with noted("damping_scaled"):
        table = predict("KawashimaEtAl1984", 7, 50, ["SA(0.3)", "SA(1.0)"], damping=10)
    assert list(table["imt"]) == ["SA(0.3@10%)", "SA(1.0@10%)"]
    expected = [0.8 * relations.horizontal("SA", period, ROW, {})[0] / GAL for period in (0.3, 1.0)]
    assert list(table["median"]) == pytest.approx(expected)
    assert all(imt.startswith("SA(") for imt in predict("MolasYamazaki1996", 7, 50, damping=2).imt)


@pytest.mark.parametrize(
    "model, imts, damping, message",
    [
        ("KawashimaEtAl1984", ["PGA", "SA(1.0)"], 2, "for horizontal SA, not PGA"),
        ("MolasYamazaki1996", ["SV(1.0)"], 2, "not SV"),
        ("AnnakaNozawa1988", None, 2, "not PGA"),
        ("KawashimaEtAl1985Vertical", ["SA(1.0)"], 2, "predicts vertical"),
        ("KawashimaEtAl1984", ["SA(1.0)"], 0.02, "write 2 for 2%"),
        ("KawashimaEtAl1984", ["SA(1.0@2%)"], None, "--damping"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_damping_is_refused_where_the_factor_does_not_apply(model, imts, damping, message):
    with pytest.raises(InputError, match=message):
        predict(model, 7, 50, imts, damping=damping)
