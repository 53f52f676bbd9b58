"""Scenarios conditioned on stations, against the normal distribution's own formula."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib import imt as engine_imts
from openquake.hazardlib import valid
from openquake.hazardlib.calc import conditioned_gmfs
from openquake.hazardlib.correlation import jbcorrelation
from openquake.hazardlib.geo.geodetic import geodetic_distance

from oq_japan_gmpe import InputError
from oq_japan_gmpe.analysis import Calculation
from oq_japan_gmpe.engine import conditioning
from oq_japan_gmpe.notes import Text
from tests import jobs
from tests.helpers import evaluate

pytestmark = pytest.mark.every_engine

#: The first two are stations. The last is too far from them to share more than the event's term.
LONS, LATS = np.array([139.0, 139.1, 139.05, 139.0]), np.array([35.5, 35.5, 35.45, 34.0])
RECORDED = {
    "SV(1.0)": [22, 30],
    "SA(3.0)": [0.02, 0.03],
    "PGV": [15, 18],
    "PGA": [0.2, 0.3],
    "SA(0.3)": [0.5, 0.7],
    "SA(10.0)": [0.002, np.nan],
    "SV(0.3)": [12, 9],
}
SMALLER = "[MolasYamazaki1996]\nmax_mag = 6.5"


def run(folder, models, imts, columns=RECORDED, **parameters):
    """The median by IMT, for each branch and site."""
    stations = {"STATION_ID": ["A", "B"], "STATION_NAME": "x", "STATION_TYPE": "seismic"}
    stations.update(LONGITUDE=LONS[:2], LATITUDE=LATS[:2])
    for imt in columns:
        stations.update({f"{imt}_VALUE": RECORDED[imt], f"{imt}_LN_SIGMA": 0.0})
    folder.mkdir(exist_ok=True)
    pd.DataFrame(stations).to_csv(folder / "stations.csv", index=False)
    pd.DataFrame({"lon": LONS, "lat": LATS, "vs30": 400}).to_csv(folder / "sites.csv", index=False)
    files = {"station_data_file": "stations.csv", "site_model_file": "sites.csv", **parameters}
    jobs.write_job(folder, "scenario", models, imts, sites=None, reference_vs30_value=None, **files)
    with jobs.calculate(folder) as store:
        fields = Calculation(store.filename).fields
    by_place = fields.set_index(["imt", "model", "lon", "lat"])["median"].sort_index()
    places = list(zip(LONS, LATS, strict=True))
    return {
        imt: np.array([by_place[imt, model][places] for model in fields["model"].unique()])
        for imt in imts
    }


def prediction(model, imt):
    repi = geodetic_distance(139, 35, LONS, LATS)
    rrup = np.sqrt(20**2 + repi**2 * 6351 / 6371)
    return evaluate(valid.gsim(model), [imt], repi=repi, rrup=rrup, hypo_depth=20, rake=90)[:, 0]


def conditional_median(model, imt):
    mean, _, tau, phi = prediction(model, imt)
    apart = geodetic_distance(LONS[:, None], LATS[:, None], LONS, LATS)
    correlation = jbcorrelation(apart, engine_imts.from_string(imt), vs30_clustering=True)
    covariance = np.outer(tau, tau) + np.outer(phi, phi) * correlation
    weights = np.linalg.solve(covariance[:2, :2], np.log(RECORDED[imt]) - mean[:2])
    return np.exp(mean + covariance[:, :2] @ weights)


@pytest.mark.parametrize(
    "models, imts",
    [
        (["MolasYamazaki1996", SMALLER], ["SV(1.0)", "SA(3.0)", "SA(0.3)", "SV(0.3)"]),
        (["ZhaoEtAl2006Asc", "MolasYamazaki1996"], ["SA(0.3)", "SA(3.0)"]),
        (["MolasYamazaki1996", SMALLER], ["SA(3.0)"]),
    ],
)
def test_every_imt_of_every_model_is_conditioned_on_its_own_column(tmp_path, models, imts):
    for imt, found in run(tmp_path, models, imts).items():
        np.testing.assert_allclose(found[:, :2], [RECORDED[imt]] * 2, rtol=1e-3)
        np.testing.assert_allclose(
            found, [conditional_median(one, imt) for one in models], rtol=0.01
        )
    assert re.search("file's .*PGA.* are not used in conditioning", jobs.last_log())


def test_a_model_for_each_imt_of_which_one_has_no_tau(tmp_path):
    model = '[MultiGMPE.PGA.KawashimaEtAl1984]\n[MultiGMPE."SA(3.0)".MolasYamazaki1996]'
    for imt, found in run(tmp_path, [model], ["PGA", "SA(3.0)"], with_betw_ratio=1.7).items():
        np.testing.assert_allclose(found[0, :2], RECORDED[imt], rtol=1e-3)


def test_a_total_sigma_split_by_the_job(tmp_path):
    split = "[ModifiableGMPE]\ngmpe.{} = {{}}\nadd_between_within_stds.with_betw_ratio = 1.7"
    models = ["KawashimaEtAl1984", "KawashimaEtAl1985Vertical"]
    for imt, found in run(tmp_path, models, ["PGA", "SA(3.0)"], with_betw_ratio=1.7).items():
        expected = [conditional_median(split.format(one), imt) for one in models]
        np.testing.assert_allclose(found, expected, rtol=0.01)


def test_a_period_between_the_columns_keeps_its_own_median(tmp_path, monkeypatch):
    # Stations that recorded just the medians must change nothing at any period.
    for imt in ("SA(0.3)", "SA(3.0)"):
        monkeypatch.setitem(RECORDED, imt, np.exp(prediction("MolasYamazaki1996", imt)[0, :2]))
    for imt, found in run(tmp_path, ["MolasYamazaki1996"], ["SA(1.0)", "SA(4.0)"]).items():
        np.testing.assert_allclose(
            found[0], np.exp(prediction("MolasYamazaki1996", imt)[0]), rtol=0.01
        )
    assert (
        Text("conditioned_on_neighbours", imt="SA(1.0)", columns=["SA(0.3)", "SA(3.0)"])
        in jobs.last_log()
    )


def test_each_imt_keeps_its_own_scatter(tmp_path):
    imts = ["SV(0.3)", "SA(3.0)"]
    run(tmp_path, ["MolasYamazaki1996"], imts)
    text = (
        (tmp_path / "job.ini").read_text().replace("truncation_level = 0", "truncation_level = 99")
    )
    (tmp_path / "job.ini").write_text(text.replace("fields = 1", "fields = 3000"))
    with jobs.calculate(tmp_path) as store:
        rows = store.read_df("gmf_data")
        far = rows[rows["sid"] == store["sitecol"].lats.argmin()].drop(columns=["eid", "sid"])
    for imt, column in zip(imts, far, strict=True):
        _, sigma, tau, phi = prediction("MolasYamazaki1996", imt)[:, -1]
        # The stations fix only a part of the event's term.
        assert phi * 0.96 < np.log(far[column]).std() < sigma * 1.02


@pytest.mark.parametrize(
    "model, imts, columns, message",
    [
        (
            "KawashimaEtAl1984",
            ["PGA", "PGV"],
            RECORDED,
            "PGV cannot be used with station_data_file",
        ),
        ("MolasYamazaki1996", ["SA(1.0)"], ["PGA", "SV(1.0)"], "no column of PGA or SA that every"),
        ("MolasYamazaki1996", ["SA(3.0)", "SV(1.0)"], ["SA(3.0)"], "SV.1.0. cannot be conditioned"),
    ],
)
def test_what_cannot_be_conditioned_is_refused(tmp_path, model, imts, columns, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, [model], imts, columns, with_betw_ratio=1.7)


def mend_the_engine(monkeypatch):
    """Make the engine take each IMT's own predictions."""
    if hasattr(conditioned_gmfs, "Conditioner"):
        original = conditioned_gmfs.Conditioner.get_mu_tau_phi

        def mended(self, m, imt, monitor):
            g, gsim, inp, _, at_stations = self.args
            own = conditioning._predictions(makers[-1], imt, ruptures[-1], inp.sites_Y)[:, [g]]
            return original(type(self)(g, gsim, inp, own, at_stations), m, imt, monitor)

        makers, ruptures = [], []
        prepare = conditioned_gmfs.get_precomputed
        monkeypatch.setattr(conditioned_gmfs.Conditioner, "get_mu_tau_phi", mended)
        monkeypatch.setattr(
            conditioned_gmfs,
            "get_precomputed",
            lambda rupture, maker, *rest: (
                makers.append(maker),
                ruptures.append(rupture),
                prepare(rupture, maker, *rest),
            )[2],
        )
        return
    original = conditioned_gmfs.get_mu_tau_phi

    def get_mu_tau_phi(imt, gsim, predictions, *rest):
        m = rest[-2].m
        return original(imt, gsim, predictions[:, [m]], *rest)

    get_mu_tau_phi.__signature__ = inspect.signature(original)
    monkeypatch.setattr(conditioned_gmfs, "get_mu_tau_phi", get_mu_tau_phi)


def test_a_mended_engine_is_left_alone(tmp_path, monkeypatch):
    imts = ["SA(0.3)", "SA(3.0)"]
    repaired = run(tmp_path, ["MolasYamazaki1996", SMALLER], imts)
    assert Text("conditioning_repaired") in jobs.last_log()
    mend_the_engine(monkeypatch)
    unaided = run(tmp_path, ["MolasYamazaki1996", SMALLER], imts)
    assert Text("conditioning_repaired") not in jobs.last_log()
    for imt in imts:
        np.testing.assert_allclose(unaided[imt], repaired[imt], rtol=1e-4)


def test_a_job_without_our_models_is_not_touched(tmp_path, monkeypatch):
    monkeypatch.setattr(conditioning, "_plan", None)
    found = run(tmp_path, ["ZhaoEtAl2006Asc"], ["SA(0.3)"], ["SA(0.3)"])["SA(0.3)"]
    np.testing.assert_allclose(
        found[0], conditional_median("ZhaoEtAl2006Asc", "SA(0.3)"), rtol=0.01
    )
