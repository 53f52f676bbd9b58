"""Keywords, warnings, and the models inside the engine's wrappers."""

import warnings

import numpy as np
import pytest
from openquake.hazardlib import contexts, geo, imt, valid
from openquake.hazardlib.const import IMC
from openquake.hazardlib.gsim.base import registry
from openquake.hazardlib.site import Site, SiteCollection
from openquake.hazardlib.source.rupture import BaseRupture

from oq_japan_gmpe import InputError, KawashimaEtAl1984, MolasYamazaki1996
from tests.helpers import evaluate, median

pytestmark = pytest.mark.every_engine


@pytest.mark.parametrize(
    "model, options, message",
    [
        (KawashimaEtAl1984, {"componant": "larger"}, "did you mean component.*max_mag"),
        (KawashimaEtAl1984, {"component": "geomean"}, "'average', 'geometric_mean'"),
        (KawashimaEtAl1984, {"site_param": "Vs30"}, "'vs30', 'f0', 'soiltype'"),
        (KawashimaEtAl1984, {"ground_group": 4}, "1, 2, 3"),
        (KawashimaEtAl1984, {"ground_group": True}, "1, 2, 3"),
        (KawashimaEtAl1984, {"ground_group": 1, "site_param": "f0"}, "not both"),
        (KawashimaEtAl1984, {"sigma_log10": 0}, "sigma_log10 must be a number above 0"),
        (KawashimaEtAl1984, {"max_mag": "8"}, "max_mag must be a number"),
        (MolasYamazaki1996, {"mag_conversion": "takemura"}, "'none', 'takemura1990'"),
        (MolasYamazaki1996, {"depth": "hypocenter"}, "'hypocentre', 'closest'"),
        (MolasYamazaki1996, {"min_distance": 0}, "min_distance must be a number above 0"),
        (MolasYamazaki1996, {"phi_s2s_log10": float("nan")}, "phi_s2s_log10 must be"),
        (MolasYamazaki1996, {"sigma_log10": 0.3}, "has no option 'sigma_log10'"),
    ],
)
def test_bad_options_list_the_choices(model, options, message):
    with pytest.raises(InputError, match=message):
        model(**options)


@pytest.mark.parametrize("value", [0, 4, 1.5])
def test_unknown_soil_types_are_errors(value):
    ctx = np.rec.fromarrays([[7, 7], [50, 50], [1, value]], names="mag,repi,soiltype")
    with pytest.raises(InputError, match=f"soiltype must be the ground group .*not {value}"):
        KawashimaEtAl1984(site_param="soiltype").compute(ctx, [imt.PGA()], *np.zeros((4, 1, 2)))


def test_other_damping_is_refused():
    with pytest.raises(InputError, match="cannot predict"):
        MolasYamazaki1996().compute(None, [imt.SA(1.0, 10)], *np.zeros((4, 1, 1)))


def test_the_engines_period_check_does_not_disturb_interpolation():
    # The check looks periods up in COEFFS, which caches each interpolated row.
    KawashimaEtAl1984.COEFFS[imt.SA(0.41)]
    low, middle, high = (
        median(KawashimaEtAl1984(), f"SA({t})", vs30=150) for t in (0.3, 0.42, 0.5)
    )
    assert middle == pytest.approx(low * (high / low) ** (np.log(0.42 / 0.3) / np.log(0.5 / 0.3)))


def messages(name, imts, options=None, **inputs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for _ in range(2):
            evaluate(registry[name](**options or {}), imts, **inputs)
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    "name, imt_name",
    [
        ("KawashimaEtAl1984", "PGV"),
        ("KawashimaEtAl1985VHRatio", "PGA"),
        ("ShinoKatayama1988", "LPGV"),
    ],
)
def test_a_stand_in_sigma_warns_once_unless_replaced(name, imt_name):
    assert messages(name, [imt_name], {"sigma_log10": 0.3}) == []
    [message] = messages(name, [imt_name])
    assert "No sigma is printed" in message and "sigma_log10" in message


@pytest.mark.parametrize(
    "name, imt_name, intact, damaged",
    [
        ("KawashimaEtAl1985Vertical", "PGV", 800, 400),
        ("KawashimaEtAl1985Vertical", "PGD", 150, 800),
        ("KawashimaEtAl1985Duration", "TA2(0.5)", 400, 150),
        ("KawashimaEtAl1985Duration", "TA2(0.35)", 800, 400),
    ],
)
def test_a_reconstructed_number_warns_once_and_only_when_used(name, imt_name, intact, damaged):
    assert messages(name, [imt_name], vs30=intact) == []
    [message] = messages(name, [imt_name], vs30=[intact, damaged])
    assert "reconstructed" in message


@pytest.mark.parametrize("alpha, count", [(0.19, 1), (0.2, 0), (0.7, 0), (0.71, 1)])
def test_poor_alphas_warn(alpha, count):
    found = messages("KawashimaEtAl1985Duration", [f"TA({alpha})"])
    assert ["poor" in message for message in found] == [True] * count


def test_the_range_warning_speaks_of_the_converted_magnitude():
    options = {"mag_conversion": "takemura1990", "max_mag": 7.8}
    assert messages("MolasYamazaki1996", ["SA(1.0)"], options, mag=7.1) == []
    [message] = messages("MolasYamazaki1996", ["SA(1.0)"], options, mag=7.32)
    assert "JMA magnitude 8 is outside" in message and "holds it at 7.8" in message


@pytest.mark.parametrize("model", [KawashimaEtAl1984, MolasYamazaki1996])
def test_a_geometric_mean_is_not_converted_twice(model):
    converted = model(component="geometric_mean")
    assert converted.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT is IMC.GEOMETRIC_MEAN
    for gsim in (
        converted,
        valid.modified_gsim(converted, set_scale_median_scalar={"scaling_factor": 1}),
    ):
        found = evaluate(gsim, ["SA(1.0)"], job={"horiz_comp_to_geom_mean": True})
        np.testing.assert_array_equal(found, evaluate(converted, ["SA(1.0)"]))


def test_a_job_converts_sv_like_sa_and_leaves_durations_alone():
    def shift(name, imts):
        converted = evaluate(valid.gsim(name), imts, job={"horiz_comp_to_geom_mean": True})
        return converted - evaluate(valid.gsim(name), imts)

    of_table_v = np.sqrt(0.928 * (2 * 0.810 - 0.928)) / 0.928
    acceleration, velocity = shift("MolasYamazaki1996", ["SA(1.0)", "SV(1.0)"])[0, :, 0]
    assert acceleration == pytest.approx(velocity) == pytest.approx(np.log(of_table_v))
    np.testing.assert_allclose(shift("KawashimaEtAl1985Duration", ["TA(0.5)"]), 0, atol=1e-12)
    np.testing.assert_allclose(shift("ShinoKatayama1988", ["LPGV"]), 0, atol=1e-12)


def test_options_work_under_modifiable_gmpe():
    modified = valid.gsim("""[ModifiableGMPE]
        gmpe.KawashimaEtAl1984 = {site_param = "f0", sigma_log10 = 0.3}
        set_scale_median_scalar.scaling_factor = 2.0
        add_between_within_stds.with_betw_ratio = 2.0""")
    mean, sigma, tau, phi = evaluate(modified, ["PGA"], f0=1.0).ravel()
    assert np.exp(mean) == pytest.approx(2 * median(KawashimaEtAl1984(ground_group=3), "PGA"))
    assert (sigma, phi / tau) == pytest.approx((0.3 * np.log(10), 2))


def test_options_work_under_avg_gmpe():
    average = valid.gsim("""[AvgGMPE]
        a.MolasYamazaki1996 = {weight = 0.25, max_mag = 6.0}
        b.MolasYamazaki1996 = {weight = 0.75}""")
    small, large = median(MolasYamazaki1996(), "SV(1.0)", mag=[6, 7])
    assert median(average, "SV(1.0)") == pytest.approx(small**0.25 * large**0.75)


def dipping_fault(dip):
    trace = geo.Line([geo.Point(140, 35), geo.Point(140.2, 35.5)])
    return geo.SimpleFaultSurface.from_fault_data(trace, 3, 35, dip, mesh_spacing=0.5)


@pytest.mark.parametrize("dip", [20, 45, 90])
def test_closest_depth_matches_the_rupture_mesh(dip):
    surface = dipping_fault(dip)
    rupture = BaseRupture(7.0, 90, "*", surface.get_middle_point(), surface)
    rupture.rup_id = 0
    points = [geo.Point(lon, lat) for lon in np.arange(138, 143, 0.13) for lat in (34.2, 35.2, 36)]
    sites = SiteCollection([Site(point, 400, 100, 1) for point in points])
    maker = contexts.simple_cmaker([MolasYamazaki1996(depth="closest")], ["SA(0.1)"])
    ctx = maker.recarray(list(maker.genctxs([rupture], sites, src_id=0)))
    found = maker.get_mean_stds([ctx])[0, 0, 0]

    at_surface = evaluate(MolasYamazaki1996(), ["SA(0.1)"], rrup=ctx.rrup, hypo_depth=0)[0, 0]
    depths = (found - at_surface) / (0.00362 * np.log(10))  # b4 at 0.1 s
    mesh_depths = surface.mesh.get_closest_points(sites.mesh).depths
    assert dip == 90 or np.ptp(mesh_depths) > 30
    np.testing.assert_allclose(depths, mesh_depths, atol=1.0)
