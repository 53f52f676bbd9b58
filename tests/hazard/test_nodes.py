"""Interpolated hazard, against the same sites computed as they are and the independent integral."""

import re

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib.gsim.base import registry
from openquake.hazardlib.gsim.kanno_2006 import Kanno2006Shallow

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.hazard.nodes import near_sources, plan
from tests import integral, jobs
from tests.hazard.test_hazard import (
    KAWASHIMA,
    MODEL,
    SITES,
    assert_near_the_integral,
    curve_of,
    national,
)
from tests.hazard.test_merged_cells import only_the_philippine_slab
from tests.notes import notes_of

pytestmark = pytest.mark.xdist_group("nodes")

#: Across the made-up western fault
WEST, SOUTH = 139.33, 35.66
KEYS = ["lon", "lat", "model", "imt"]


def cells(west=WEST, south=SOUTH, side=40, **ground):
    """Places 250 m apart, on ground that changes from one to the next."""
    x, y = np.meshgrid(west + np.arange(side) / 320, south + np.arange(side) / 480)
    vs30 = np.random.default_rng(0).uniform(140, 780, x.size).round(1)
    places = pd.DataFrame({"lon": x.ravel().round(5), "lat": y.ravel().round(5), "vs30": vs30})
    return places.assign(**ground)


def run(places, models=(), imts=(), **options):
    return analysis.hazard(MODEL, models, imts, points=places, **options)


def errors(found, exact, curves="curves", levels="levels"):
    """The largest in a probability, in an intensity, and as a share of any other level."""
    both = getattr(exact, curves).merge(getattr(found, curves), on=[*KEYS, "level"])
    assert len(both) == len(getattr(exact, curves)) > 0
    rows = getattr(exact, levels).merge(getattr(found, levels), on=[*KEYS, "poe"])
    assert rows[["level_x", "level_y"]].notna().all(axis=None)
    intensity, others = rows[rows["imt"] == "JMA"], rows[rows["imt"] != "JMA"]
    return np.array(
        [
            (both["poe_x"] - both["poe_y"]).abs().to_numpy().max(),
            (intensity["level_x"] - intensity["level_y"]).abs().to_numpy().max(initial=0),
            (others["level_y"] / others["level_x"] - 1).abs().to_numpy().max(initial=0),
        ]
    )


def assert_within_the_limits(found, exact, **tables):
    assert notes_of(found, "interpolated") and not notes_of(found, "interpolation_inexact")
    assert not notes_of(exact, "interpolated")
    assert (errors(found, exact, **tables) <= [0.01, 0.05, 0.03]).all()


@pytest.fixture(scope="module")
def listed():
    depths = np.random.default_rng(1).uniform(10, 1300, 1600).round()
    known = pd.DataFrame([(139.4, 35.72, SITES[139.4, 35.72], 300)])
    places = cells(z1pt4=depths)
    places = pd.concat([places, known.set_axis(places.columns, axis=1)], ignore_index=True)
    return places, run(places, imts=["JMA", "PGV", "SA(0.2)", "SA(3.0)"])


@pytest.mark.every_engine
def test_the_national_methods_across_a_fault(listed, monkeypatch):
    places, found = listed
    monkeypatch.setenv("OQ_DISTRIBUTE", "processpool")  # where the command sets the number of tasks
    exact = run(places[::13], imts=["JMA", "PGV", "SA(0.2)", "SA(3.0)"], exact=True)
    assert_within_the_limits(found, exact)
    rows = curve_of(found, "JSHIS2017", "JMA", site := (139.4, 35.72))
    assert_near_the_integral(rows, integral.curve(national("JMA", rows["level"], site), site, 30))
    curves = found.curves.groupby(KEYS)["poe"]
    assert curves.diff().max() < 1e-6 and curves.min().min() == 0
    assert re.search(r"1,601 sites are interpolated .* largest error", str(found))


def test_a_trees_ground_classes_stay_steps(tmp_path):
    edges = [199.9, 200, 200.1, 299.9, 300, 300.1, 599.9, 600, 600.1, 1200]
    places = cells(side=60, vs30=np.resize(edges, 3600))
    models = ["KawashimaEtAl1984", "ZhaoEtAl2006Asc", "MolasYamazaki1996"]
    tree = tmp_path / "tree.xml"
    tree.write_text(jobs.logic_tree(models, '"gmpeModel" applyToTectonicRegionType="*"'))
    options = {"imts": "SA(1.0)", "logic_tree": tree, "gal": True, "years": 50}
    found, exact = run(places, **options), run(places[::37], **options, exact=True)
    assert_within_the_limits(found, exact)
    assert_within_the_limits(found, exact, curves="branch_curves", levels="branch_levels")
    by_ground = exact.levels.query("poe == 0.1").groupby("vs30")["level"].median()
    assert by_ground[199.9] / by_ground[200.1] > 1.05


def test_the_edge_of_the_south_western_term_stays_a_step():
    places = cells(136.84, 34.9, vs30=400, z1pt4=300)
    beside = places[(places["lon"] - 136.9).abs() < 0.004][:30]
    options = {"imts": "PGA", "source_options": only_the_philippine_slab()}
    found, exact = run(places, **options), run(beside, **options, exact=True)
    assert_within_the_limits(found, exact)
    rows = exact.levels.query("poe == 0.06")
    west, east = rows.groupby(rows["lon"] >= 136.9)["level"].median()
    assert abs(west / east - 1) > 0.1


def test_nonlinear_ground_and_an_intensity_of_the_models_own():
    models = ["ZhaoEtAl2016Asc", "MorikawaFujiwara2013"]
    places, imts = cells(side=60, z1pt4=300), ["PGA", "JMA"]
    assert_within_the_limits(run(places, models, imts), run(places[::37], models, imts, exact=True))


def test_an_epicentral_model_has_a_cusp_above_each_cell(tmp_path):
    """These are 80 km deep, so that any other distance is smooth there."""
    places = cells(138.98, 34.78, side=48, vs30=400)
    options = {"source_options": only_the_philippine_slab()}
    found = run(places, KAWASHIMA, "PGA", job_folder=tmp_path, **options)
    assert_within_the_limits(found, run(places, KAWASHIMA, "PGA", exact=True, **options))
    assert {139.0, 139.025, 139.05} <= set(pd.read_csv(tmp_path / "site_model.csv")["lon"])


def test_nodes_that_are_too_sparse_are_found_out(monkeypatch):
    monkeypatch.setattr(near_sources, "NEAR", 1.0)  # so that no source gets a fine job
    places = cells()
    found, exact = run(places, imts="PGV"), run(places[::7], imts="PGV", exact=True)
    [said] = notes_of(found, "interpolation_inexact")
    reported, (*_, measured) = said.values["errors"][-1].values["error"], errors(found, exact)
    assert measured > 0.05 and reported == pytest.approx(measured, rel=0.3)
    assert "--exact" in said.text()


@pytest.mark.every_engine
def test_the_cluster_steps_and_several_fine_jobs(tmp_path, monkeypatch, listed):
    (places, here), options = listed, {"imts": ["JMA", "PGV", "SA(0.2)", "SA(3.0)"]}
    run(places, **options, job_folder=tmp_path, run=False)
    assert len(pd.read_csv(tmp_path / "site_model.csv")) < len(places) / 10
    calculation = jobs.run(tmp_path)
    monkeypatch.setattr(plan, "_MOST_RATES", 60_000)
    found = run(places, **options, calculation=calculation)
    assert (errors(found, here) < 1e-4).all()
    with pytest.raises(InputError, match="is not of this job: it has .* sites"):
        run(places, **options, calculation=calculation, exact=True)


def test_a_calculation_of_every_site_is_read_as_such(tmp_path):
    places = cells(side=30)
    options = {"imts": "PGV", "source_options": analysis.SourceOptions(without=["LND_CGR5"])}
    run(places, **options, job_folder=tmp_path / "nodes", run=False)
    run(places, **options, job_folder=tmp_path / "all", run=False, exact=True)
    counts = [len(pd.read_csv(tmp_path / name / "site_model.csv")) for name in ("nodes", "all")]
    assert counts[0] < counts[1] == 900
    found = run(places, **options, calculation=jobs.run(tmp_path / "all"))
    assert not notes_of(found, "interpolated") and found.levels["level"].notna().all()


@pytest.mark.parametrize(
    "models, options, cause",
    [
        ("BooreEtAl2014", {}, "BooreEtAl2014 reads rjb"),
        ("SiMidorikawa1999SSlabNorthEastCorrection", {"vs30": 400}, "reads the position"),
        ("JSHIS2017", {"max_distance": 200}, "--max-distance cuts"),
    ],
)
def test_what_nodes_cannot_serve_is_computed_site_by_site(tmp_path, models, options, cause):
    places = cells().drop(columns=list(options), errors="ignore")
    found = run(places, models, "PGV", job_folder=tmp_path, run=False, **options)
    [said] = notes_of(found, "site_by_site")
    assert cause in said.text() and said.severity == "warning"
    assert len(pd.read_csv(tmp_path / "site_model.csv")) == len(places)


def test_site_terms_that_depend_on_one_another_are_computed_site_by_site():
    class Coupled(Kanno2006Shallow):
        REQUIRES_SITES_PARAMETERS = {"vs30", "z1pt0"}

        def compute(self, ctx: np.recarray, imts, mean, sig, tau, phi):
            super().compute(ctx, imts, mean, sig, tau, phi)
            mean += np.log(ctx.vs30 / 400) * np.log(ctx.z1pt0 / 100)

    try:
        varied = run(cells(z1pt0=np.resize([20, 100, 500], 1600)), "Coupled", "PGA", run=False)
        even = run(cells(z1pt0=500), "Coupled", "PGA", run=False)
    finally:
        del registry["Coupled"]
    [said] = notes_of(varied, "site_by_site")
    assert "depend on one another" in said.text() and not notes_of(even, "site_by_site")


def test_scattered_places_are_computed_site_by_site(tmp_path):
    lon, lat = np.meshgrid(np.linspace(136, 141, 25), np.linspace(34, 38, 25))
    places = pd.DataFrame({"lon": lon.ravel(), "lat": lat.ravel(), "vs30": 400})
    found = run(places, job_folder=tmp_path, run=False)
    assert notes_of(found, "site_by_site_is_faster")
    assert len(pd.read_csv(tmp_path / "site_model.csv")) == len(places)
