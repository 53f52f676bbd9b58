"""Jobs that would combine what does not belong together."""

import numpy as np
import pytest
from openquake.commonlib import readinput
from openquake.hazardlib import valid

from oq_japan_gmpe import InputError
from tests import jobs, relations
from tests.helpers import evaluate

HEADER = "format_version,station,lon,lat,imt,term_log10,se_log10,records\n"
CONVERTING = {"horiz_comp_to_geom_mean": True}


def write_terms(path, term=0.0):
    rows = (f"1,X,139,35.505,{imt},{term},0.05,30\n" for imt in ("SA(0.3)", "SA(1.0)"))
    path.write_text(HEADER + "".join(rows))


@pytest.mark.every_engine
def test_each_site_keeps_its_sigma_under_jb2009(tmp_path):
    """The last site is a station, and the first is beyond the rupture's reach."""
    write_terms(tmp_path / "terms.csv")
    model = '[MolasYamazaki1996]\nstation_terms_file = "terms.csv"\nphi_s2s_log10 = 0.2'
    options = {
        "sites": "138.99 35.52, 138.999 35.5, 139 35.505",
        "maximum_distance": 60,
        "truncation_level": 99,
        "number_of_ground_motion_fields": 4000,
    }
    correlated = {
        "ground_motion_correlation_model": "JB2009",
        "ground_motion_correlation_params": {"vs30_clustering": False},
    }
    logs = []
    for extra in ({}, correlated):
        jobs.write_job(tmp_path, "scenario", [model], ["SA(0.3)", "SA(1.0)"], **options, **extra)
        with jobs.calculate(tmp_path) as store:
            logs.append(np.log(store.read_df("gmf_data").set_index(["eid", "sid"]).unstack()))
    alone, together = logs
    assert alone.shape == (4000, 4) and alone.std().max() > 1.2 * alone.std().min()
    # Three standard errors of the ratio of two standard deviations
    np.testing.assert_allclose(together.std(), alone.std(), rtol=0.05)
    assert together.corr().iloc[2, 3] > 0.85 > 0.4 > alone.corr().iloc[2, 3]


@pytest.mark.parametrize(
    "other, word",
    [("KawashimaEtAl1985VHRatio", "V/H"), ("KawashimaEtAl1985Vertical", "vertical")],
)
def test_kinds_of_motion_are_not_mixed_in_silence(tmp_path, other, word):
    named = f"horizontal (ZhaoEtAl2006Asc) and {word} ({other}) models"
    jobs.write_job(tmp_path, "scenario", ["ZhaoEtAl2006Asc", other], ["PGA", "SA(1.0)"])
    jobs.calculate(tmp_path).close()
    assert named in jobs.last_log()
    average = f"[AvgGMPE]\na.ZhaoEtAl2006Asc.weight = 0.5\nb.{other}.weight = 0.5"
    jobs.write_job(tmp_path, "scenario", [average], ["PGA"])
    with pytest.raises(InputError) as refusal:
        jobs.calculate(tmp_path)
    assert named in str(refusal.value)


@pytest.mark.every_engine
@pytest.mark.parametrize("component", ["resultant", "larger", "average"])
def test_the_job_gives_our_geometric_mean_of_every_quantity(component):
    model = valid.gsim(f'[KawashimaEtAl1984]\ncomponent = "{component}"')
    imts = {"PGA": ("PGA", 0), "PGV": ("PGV", 0), "PGD": ("PGD", 0), "SA(1.0)": ("SA", 1.0)}
    shift = (evaluate(model, list(imts), CONVERTING) - evaluate(model, list(imts)))[..., 0]
    ratios = [
        relations.over_resultant(*imt, "geometric_mean") / relations.over_resultant(*imt, component)
        for imt in imts.values()
    ]
    np.testing.assert_allclose(shift, [np.log(ratios), *np.zeros((3, 4))], atol=1e-12)


def test_the_conversion_reaches_each_model_of_a_multi_gmpe():
    text = '[MultiGMPE.PGV.KawashimaEtAl1984]\n{0}[MultiGMPE."SV(1.0)".MolasYamazaki1996]\n{0}'
    own, by_option = (valid.gsim(text.format(one)) for one in ("", 'component="geometric_mean"\n'))
    imts = ["PGV", "SV(1.0)"]
    np.testing.assert_allclose(evaluate(own, imts, CONVERTING), evaluate(by_option, imts))


def test_the_engines_own_models_keep_its_conversion():
    model = valid.gsim("Kanno2006Shallow")
    np.testing.assert_array_equal(evaluate(model, ["PGV"], CONVERTING), evaluate(model, ["PGV"]))


@pytest.mark.every_engine
def test_an_edited_model_file_changes_the_checksum_of_the_cache(tmp_path):
    path = tmp_path / "terms.csv"
    model = f'[MolasYamazaki1996]\n  station_terms_file = "{path.as_posix()}"'
    jobs.write_job(tmp_path, "scenario", model, ["SA(1.0)"])
    checksums = []
    for term in (0.0, 0.3, 0.0):
        write_terms(path, term)
        job = readinput.get_oqparam(str(tmp_path / "job.ini"))
        checksums.append(readinput.get_checksum32(job))
    assert checksums[0] == checksums[2] != checksums[1]


def test_a_job_is_refused_with_every_imt_that_it_lacks(tmp_path):
    jobs.write_job(tmp_path, "scenario", ["MolasYamazaki1996"], ["PGA", "SA(1.0)", "PGV"])
    with pytest.raises(InputError, match="cannot predict PGA, PGV"):
        jobs.calculate(tmp_path)
