"""Scenarios from J-SHIS's formats, directly and through the engine."""

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib import valid
from openquake.hazardlib.geo import Mesh

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.ruptures import ground_motion
from oq_japan_gmpe.ruptures.earthquake import choose_earthquake
from oq_japan_gmpe.scenario import job as scenario_job
from tests import jobs, national, relations
from tests.helpers import GAL
from tests.notes import noted

#: In a degree of the engine's sphere
KM = 111.195


@pytest.fixture
def folder(tmp_path):
    return national.write(tmp_path)


def rupture_of(folder, name, **given):
    return choose_earthquake(fault=analysis.NamedFault(folder, name, **given)).rupture


def test_planes_run_from_their_corner_and_dip_past_the_vertical(folder):
    rupture = rupture_of(folder, "F000002")
    assert (rupture.mag, rupture.rake) == (6.774, 90)
    east = 139.1 + 5 / KM / np.cos(np.radians(35.4))  # both planes dip 60° to the east
    for plane, ends in zip(rupture.surface.surfaces, ((0, 20), (-10, 0)), strict=True):
        assert plane.corner_lons == pytest.approx([139.1, 139.1, east, east], abs=3e-4)
        assert plane.corner_lats == pytest.approx([35.4 + km / KM for km in ends * 2], abs=1e-4)
        assert plane.corner_depths == pytest.approx([3, 3, 11.66, 11.66], abs=0.01)


def test_the_assumed_rake_and_hypocentre_give_way(folder):
    assumed = rupture_of(folder, "Tachikawa")
    place = assumed.hypocenter
    assert (assumed.rake, place.y, place.z) == pytest.approx((0, 35.35 + 15 / KM, 10), abs=1e-3)
    given = rupture_of(folder, "Tachikawa", rake=90, hypocentre=(139.06, 35.4, 14))
    place = given.hypocenter
    assert (given.rake, place.x, place.y) == pytest.approx((90, 139.05, 35.4), abs=1e-3)
    assert place.z == pytest.approx(14, abs=0.05)
    assert rupture_of(folder, "Nankai").hypocenter.z == 14
    with pytest.raises(InputError, match="the hypocentre is 8. km from Tachikawa"):
        rupture_of(folder, "Tachikawa", hypocentre=(140, 35.4, 10))


def test_every_cell_has_the_papers_value(folder, monkeypatch):
    monkeypatch.setattr(ground_motion, "SITES_PER_PART", 500)
    fault = analysis.NamedFault(folder, "Tachikawa")
    medians, calculation = analysis.shakemap(
        ["KawashimaEtAl1984"], ["PGA", "SA(1.0)"], fault=fault, site_model=folder / national.TILE
    )
    ground = {code: place for code, *place in national.cells()}
    assert calculation is None and len(medians) == 2 * 1584
    for row in medians.iloc[::37].itertuples():
        lon, lat, vs30 = ground[row.mesh_code]
        repi = KM * np.hypot((lon - 139.05) * np.cos(np.radians(35.43)), lat - 35.35 - 15 / KM)
        case = {"mag": (6.8 - 1.08) / 0.78, "repi": repi, "vs30": vs30}
        median, sigma = relations.horizontal(row.imt[:3].strip("("), 1.0, case, {})[:2]
        assert (row.median * GAL, row.sigma) == pytest.approx(
            (median, sigma * np.log(10)), rel=1e-3
        )


@pytest.mark.every_engine
@pytest.mark.parametrize("name", ["F000002", "Nankai"])
def test_the_direct_route_gives_the_jobs_numbers(folder, monkeypatch, name):
    def run_here(job):
        with jobs.calculate(job.parent, job.name) as store:
            return store.filename

    monkeypatch.setattr(scenario_job, "run_job", run_here)
    models = [
        "Kanno2006Shallow",
        "AnsaryEtAl1995(gmpe=KawashimaEtAl1984)",
        "MorikawaFujiwara2013Crustal",
    ]
    needed = valid.gsim(models[-1]).requires()
    extras = {name: value for name, value in (("z1pt4", 300), ("xvf", 9)) if name in needed}
    given = {"site_model": folder / national.TILE, "spacing": 2, "extras": extras}
    ours, theirs = (
        analysis.shakemap(models, "JMA,PGA", job, fault=analysis.NamedFault(folder, name), **given)
        for job in (None, folder / "job")
    )
    pd.testing.assert_frame_equal(
        ours.medians.drop(columns="sigma"), theirs.medians, check_dtype=False, rtol=2e-4
    )
    assert theirs.calculation.hypocentre == pytest.approx(ours.scene.hypocentre, abs=1e-3)
    origins = ours.medians.query("imt == 'JMA'").groupby("model")["intensity_from"].first()
    assert list(origins.str[:3]) == ["PGV", "PGV", "the"]


def test_a_cloud_keeps_the_engines_distances(folder):
    surface = rupture_of(folder, "Nankai").surface
    sites = Mesh(np.array([139.33, 141.0]), np.array([34.77, 36.0]))
    indexed = ground_motion._IndexedCloud(surface.mesh)
    assert indexed.get_min_distance(sites) == pytest.approx(surface.get_min_distance(sites))
    with pytest.raises(InputError, match="has no plane, but ChiouYoungs2014 needs"):
        analysis.shakemap(
            ["ChiouYoungs2014"],
            "PGA",
            folder / "job",
            fault=analysis.NamedFault(folder, "Nankai"),
            extras={"z1pt0": 100, "vs30measured": 0},
        )


def test_names_stay_and_far_sites_are_counted(tmp_path):
    sites = "custom_site_id,lon,lat,vs30\n007,139,35.5,300\n東京都庁,139,39,400\nfar,100,0,400\n"
    (tmp_path / "sites.csv").write_text(sites, encoding="utf-8")
    with noted("too_far_from_rupture", rows=[4]):
        medians, _ = analysis.shakemap(
            ["KawashimaEtAl1984"],
            "PGA",
            mag=7,
            epicentre=(139, 35),
            site_model=tmp_path / "sites.csv",
        )
    assert list(medians["custom_site_id"]) == ["007", "東京都庁", "far"]
    assert list(medians["outside_data"][:2]) == [False, True] and np.isnan(medians["median"][2])


def test_a_model_of_one_vs30_says_so(folder):
    with pytest.raises(InputError, match="SiMidorikawa1999Asc takes one Vs30"):
        analysis.shakemap(
            ["SiMidorikawa1999Asc"],
            "PGV",
            mag=7,
            epicentre=(139, 35),
            site_model=folder / national.TILE,
        )


def test_a_finished_scenario_knows_where_it_left_the_data(tmp_path):
    models = ["KawashimaEtAl1984", "Kanno2006Shallow"]
    sites = {"sites": "139 35.5, 139 38.5", "maximum_distance": 500}
    jobs.write_job(tmp_path, "scenario", models, {"PGA": [0.1]}, **sites)
    with jobs.calculate(tmp_path) as store:
        path = store.filename
    found = analysis.Calculation(path).outside_data()
    assert [list(found[name]) for name in models] == [[False, True], [False, False]]
