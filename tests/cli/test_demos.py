"""The demos, through the real engine."""

import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib.gsim_lt import GsimLogicTree

from oq_japan_gmpe.analysis import Calculation
from tests import relations
from tests.cli.test_commands import pictures
from tests.helpers import GAL, ROOT, evaluate

#: The other demos run on the main engine alone, which keeps CI within its time
every_engine = pytest.mark.every_engine


@pytest.fixture
def demo(cli):
    def run(name):
        """The demo's pictures and its last calculation."""
        cli(f"demo {name} --out .")
        latest = max(Path(os.environ["HOME"]).glob("oqdata/*.hdf5"), key=os.path.getmtime)
        return pictures(name), Calculation(latest)

    return run


def spectra(calculation):
    """The 10%-in-50-years spectra, by IMT and model."""
    return calculation.maps.query("poe == 0.1").pivot(index="imt", columns="model", values="level")


@every_engine
def test_tokyo_psha(demo):
    drawn, calculation = demo("tokyo_psha")
    assert drawn == {"hazard_curves", "uniform_hazard_SA"}
    assert calculation.component == "geometric_mean"
    levels = spectra(calculation)
    assert levels["mean"].between(levels["quantile-0.15"], levels["quantile-0.85"]).all()
    assert levels["mean"].idxmax() in ("SA(0.2)", "SA(0.3)")


@every_engine
def test_kobe_shakemap(demo):
    drawn, calculation = demo("kobe_shakemap")
    assert {"map_PGA", "map_SA_1.0"} <= drawn
    assert calculation.hypocentre == pytest.approx((135.043, 34.607, 14.3), abs=1e-3)
    sites = pd.read_csv("kobe_shakemap/site_model.csv").set_index(["lon", "lat"])["vs30"]
    assert sites.min() <= 200 and sites.max() > 600
    rows = calculation.fields.query("imt == 'PGA' and lon == 135.04 and lat == 34.9")
    case = {"mag": 7.3, "repi": 0.293 * 111.195, "vs30": sites[135.04, 34.9]}
    expected = [one("PGA", 0, case, {})[0] for one in (relations.horizontal, relations.vertical)]
    assert list(rows["median"] * GAL) == pytest.approx(expected, rel=0.005)


def test_model_comparison(demo):
    drawn, calculation = demo("model_comparison")
    levels = spectra(calculation).drop(columns="mean")
    assert "uniform_hazard_SA" in drawn and levels.shape == (8, 4)
    assert (levels.max(axis=1) / levels.min(axis=1)).between(1.05, 4).all()


@every_engine
def test_the_comparison_puts_kanno_on_the_geometric_mean():
    tree = GsimLogicTree(str(ROOT / "demos/model_comparison/gmpe_logic_tree.xml"))
    [kanno] = [branch.gsim for branch in tree.branches if hasattr(branch.gsim, "gmpe")]
    periods = [0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 2.0, 3.0]
    imts = [f"SA({period})" for period in periods]
    factors = np.exp(evaluate(kanno, imts) - evaluate(kanno.gmpe, imts))[0, :, 0]
    expected = [relations.over_resultant("SA", period, "geometric_mean") for period in periods]
    assert factors == pytest.approx(expected, abs=1e-4)


@every_engine
def test_tokachi_oki(demo):
    drawn, calculation = demo("tokachi_oki")
    assert drawn == {"map_LPGV", "map_TA_0.5"}
    nearest = relations.shino_horizontal("LPGV", 0, {"mag": 7.9, "repi": 0}, {})[0]
    assert calculation.fields["median"].max() == pytest.approx(nearest, rel=1e-4)


def test_site_specific(demo):
    drawn, calculation = demo("site_specific")
    assert {"stations_01", "uniform_hazard_SA"} <= drawn
    levels = spectra(calculation)
    ratio = levels["MolasYamazaki1996, station terms"] / levels["MolasYamazaki1996"]
    assert ratio.idxmax() == "SA(0.75)" and ratio.max() > 1.5  # the invented resonance
    made, shipped = (
        pd.read_csv(top / "site_specific/station_terms.csv") for top in (Path(), ROOT / "demos")
    )
    pd.testing.assert_frame_equal(made, shipped, atol=1e-3)


def test_calibration(demo):
    """The invented records are e^0.7 above Zhao in the basin's middle, and e^-0.2 far from it."""
    drawn, calculation = demo("calibration")
    assert {"site_terms_PGA", "hazard_branches_PGA"} <= drawn
    levels = calculation.maps.pivot(index=["lon", "lat"], columns="model", values="level")
    change = np.log(levels["ZhaoEtAl2006Asc, calibrated"] / levels["ZhaoEtAl2006Asc"])
    assert change.idxmax() == pytest.approx((139.85, 35.85), abs=0.1)
    assert change.max() - change.min() == pytest.approx(0.9, abs=0.2)
