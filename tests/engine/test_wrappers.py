"""The engine's wrappers around our models."""

import numpy as np
import pytest
from openquake.hazardlib import valid

from oq_japan_gmpe import InputError, MolasYamazaki1996
from tests import jobs, relations
from tests.helpers import DEFAULTS, GAL, evaluate

pytestmark = pytest.mark.every_engine


def scaled(factors, inner="MolasYamazaki1996"):
    return valid.gsim(
        f"[ModifiableGMPE]\ngmpe.{inner} = {{}}\n"
        f"set_scale_median_vector.scaling_factor = {{{factors}}}"
    )


@pytest.mark.parametrize("of_sa", ["", '"SA(0.5)" = 2.0, "SA(2.0)" = 2.0, '])
def test_sv_is_interpolated_between_its_own_factors(of_sa):
    imts = ["SV(0.5)", "SV(1.0)", *["SA(1.0)"] * bool(of_sa)]
    found = evaluate(scaled(of_sa + '"SV(0.5)" = 1.0, "SV(2.0)" = 0.5'), imts)
    factors = np.exp(found - evaluate(MolasYamazaki1996(), imts))[0, :, 0]
    assert factors == pytest.approx([1, 0.75, 2][: len(imts)])


@pytest.mark.parametrize(
    "model, imt",
    [
        (lambda: scaled('"SA(0.5)" = 2.0, "SA(2.0)" = 2.0'), "SV(1.0)"),
        (lambda: scaled('"SV(0.5)" = 2.0, "SV(2.0)" = 2.0'), "SA(1.0)"),
        (
            lambda: scaled('"TA(0.3)" = 2.0, "TA(0.7)" = 2.0', "KawashimaEtAl1985Duration"),
            "TA(0.5)",
        ),
    ],
)
def test_a_missing_factor_is_refused(model, imt):
    with pytest.raises(InputError, match="set_scale_median_vector has no value for"):
        evaluate(model(), [imt])


@pytest.mark.parametrize(
    "text, imt, message",
    [
        ('[CB14BasinTerm]\ngmpe_name = "MolasYamazaki1996"', "SV(1.0)", "cannot be used with CB14"),
        (
            "[AvgPoeGMPE]\na.MolasYamazaki1996.weight = 0.5\nb.ZhaoEtAl2006Asc.weight = 0.5",
            "SV(1.0)",
            "Zhao.* cannot predict SV",
        ),
        (
            '[MultiGMPE."SV(1.0)".MolasYamazaki1996]',
            "SV(2.0)",
            "MultiGMPE has no model for SV.2.0.",
        ),
    ],
)
def test_wrappers_that_would_be_wrong_are_refused(text, imt, message):
    with pytest.raises(InputError, match=message):
        evaluate(valid.gsim(text), [imt], z2pt5=2)


@pytest.mark.parametrize("wrapper", ["CB14BasinTerm", "M9BasinTerm"])
@pytest.mark.parametrize("option", ["", "max_mag = 6"])
def test_a_basin_term_passes_the_options_on_or_is_refused(wrapper, option):
    model = valid.gsim(f'[{wrapper}]\ngmpe_name = "KawashimaEtAl1984"\n{option}')
    try:
        without_basin = evaluate(model, ["PGA", "SA(1.0)"], z2pt5=2)
    except InputError as error:
        assert option and "does not pass max_mag on to KawashimaEtAl1984" in str(error)
    else:
        expected = evaluate(valid.gsim(f"[KawashimaEtAl1984]\n{option}"), ["PGA", "SA(1.0)"])
        np.testing.assert_allclose(without_basin, expected)


MIXED = '[MultiGMPE."TA(0.5)".KawashimaEtAl1985Duration]\n[MultiGMPE."SV(1.0)".MolasYamazaki1996]'


def test_a_model_for_each_imt():
    found = np.exp(
        evaluate(
            valid.gsim(MIXED + "\n[MultiGMPE.PGA.KawashimaEtAl1984]"), ["PGA", "TA(0.5)", "SV(1.0)"]
        )[0, :, 0]
    )
    expected = [
        relations.horizontal("PGA", 0, DEFAULTS, {})[0] / GAL,
        relations.duration("TA", 0.5, DEFAULTS, {})[0],
        relations.molas_yamazaki("SV", 1.0, DEFAULTS, {})[0],
    ]
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("ratio", [None, 1.7])
def test_fields_from_models_with_and_without_tau_all_have_their_scatter(tmp_path, ratio):
    many = {"truncation_level": 5, "number_of_ground_motion_fields": 2000, "with_betw_ratio": ratio}
    jobs.write_job(tmp_path, "scenario", [MIXED], ["TA(0.5)", "SV(1.0)"], **many)
    with jobs.calculate(tmp_path) as store:
        fields = store.read_df("gmf_data").drop(columns=["eid", "sid"])
    assert list(np.log10(fields).std()) == pytest.approx([0.390, 0.256], rel=0.05)


DOUBLED = (
    "[ModifiableGMPE]\ngmpe.MolasYamazaki1996 = {}\nset_scale_total_sigma_scalar.scaling_factor = 2"
)


def test_a_change_to_the_total_sigma_reaches_the_fields_or_is_refused(tmp_path):
    many = {"truncation_level": 5, "number_of_ground_motion_fields": 2000}
    jobs.write_job(tmp_path, "scenario", [DOUBLED], ["SA(1.0)", "SV(1.0)"], **many)
    with pytest.raises(InputError, match="set_scale_total_sigma_scalar would have no effect"):
        jobs.calculate(tmp_path)
    split = DOUBLED + "\nadd_between_within_stds.with_betw_ratio = 1.7"
    jobs.write_job(tmp_path, "scenario", [split], ["SA(1.0)", "SV(1.0)"], **many)
    with jobs.calculate(tmp_path) as store:
        fields = store.read_df("gmf_data").drop(columns=["eid", "sid"])
    assert list(np.log10(fields).std()) == pytest.approx([2 * 0.255, 2 * 0.256], rel=0.05)


def test_intensity_follows_from_the_component_of_the_model_that_gives_pgv():
    inner = "gmpe.MultiGMPE = {PGV = {KawashimaEtAl1984 = {}}, PGA = {Kanno2006Shallow = {}}}"
    pgv = relations.horizontal("PGV", 0, DEFAULTS, {"component": "larger"})[0]
    found = np.exp(evaluate(valid.gsim(f"[ConvertedGMPE]\n{inner}"), ["JMA"])[0].item())
    assert found == pytest.approx(relations.intensity(pgv, "fujimoto2005"), abs=1e-4)


def test_a_conversion_is_refused_or_said(tmp_path):
    average = "[AvgGMPE]\na.MolasYamazaki1996.weight = 0.5\nb.KawashimaEtAl1984.weight = 0.5"
    jobs.write_job(tmp_path, "scenario", [average], ["SA(1.0)"], horiz_comp_to_geom_mean="true")
    with pytest.raises(InputError, match="cannot convert the SA.1.0. of the models inside AvgGMPE"):
        jobs.calculate(tmp_path)
    jobs.write_job(
        tmp_path, "scenario", "KawashimaEtAl1984", ["PGA"], horiz_comp_to_geom_mean="true"
    )
    jobs.calculate(tmp_path).close()
    assert "converts the resultant component of KawashimaEtAl1984" in jobs.last_log()
