"""Hazard from the made-up national model, through the engine, against an independent integral."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

from demos.national_hazard import make_model
from oq_japan_gmpe import InputError, analysis, figures
from tests import integral, jobs, relations
from tests.helpers import GAL, ROOT
from tests.notes import codes, noted, notes_of

MODEL = ROOT / "demos/national_hazard/made_up_model"
SITES = {(139.69, 35.69): 250, (139.4, 35.72): 450}
MOLAS, KAWASHIMA = "MolasYamazaki1996(max_mag=7.8)", "KawashimaEtAl1984"
LIST = """\
名称,緯度,経度,vs30,level,標高,z1pt4
第一小学校,35.6900,139.69,250,A,-1.5,1200
no position,,,250,B,-,
診療所,35.72,139.40,450,C,080,
体育館,35.6900,139.69,250,D,2,1200
"""
DEPTHS = {(139.69, 35.69): 1200, (139.4, 35.72): 300}


def inputs(quake, site, mag):
    place = {"lon": site[0], "lat": site[1], "vs30": SITES.get(site), "z1pt4": DEPTHS.get(site)}
    return {**quake._asdict(), **place, "mag": mag}


def national(imt, levels, site):
    def pgv_at(level, relation):
        return brentq(lambda pgv: relations.intensity(pgv, relation) - level, 1e-3, 1e4)

    in_pgv = {
        relation: np.array([pgv_at(x, relation) if imt == "JMA" else x for x in levels])
        for relation in ("fujimoto2005", "midorikawa1999")
    }

    def relation(quake):
        median, sigma, name = relations.national_pgv(inputs(quake, site, quake.mw), quake.method)
        return in_pgv[name], median, sigma

    return relation


def spectral(imt, levels, site, **ground):
    period = float(imt[3:-1] or 0)
    return lambda quake: (
        np.multiply(levels, GAL),
        *relations.national_spectra(
            "SA", period, inputs(quake, site, quake.mw) | ground, quake.spectra
        ),
    )


def papers(function, family, parameter, levels, site, **options):
    in_papers_unit = np.array(levels) * (GAL if family in ("SA", "PGA") else 1)
    return lambda quake: (
        in_papers_unit,
        *function(family, parameter, inputs(quake, site, quake.mj), options),
    )


def curve_of(result, model, imt, site):
    rows = result.curves
    lon = "lon" if "lon" in rows else "経度"
    rows = rows[(rows["model"] == model) & (rows["imt"] == imt) & (rows[lon] == site[0])]
    return rows.drop_duplicates("level")


def assert_near_the_integral(rows, expected):
    """Within 2% wherever a structure could be designed: down to 0.1% in the length of time."""
    counted = expected > 1e-3
    assert counted.sum() > 10 and expected[counted].min() < 0.01
    np.testing.assert_allclose(rows["poe"][counted], expected[counted], rtol=0.02)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    made = tmp_path_factory.mktemp("hazard")
    (made / "list.csv").write_text(LIST, encoding="cp932")
    return made


@pytest.fixture(scope="module")
def by_jshis(folder):
    with noted("position_missing", rows=[3]):
        imts = ["JMA", "SA(3.0)", "PGV", "SA(0.2)", "PGA"]
        return analysis.hazard(MODEL, (), imts, folder / "job", points=folder / "list.csv")


@pytest.fixture(scope="module")
def by_papers(folder):
    imts = ["SA(0.2)", "SA(1.0)", "SV(1.0)", "JMA"]
    options = {"years": 50, "source_options": analysis.SourceOptions(case="average")}
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        found = analysis.hazard(
            MODEL, [MOLAS, KAWASHIMA], imts, points=folder / "list.csv", **options
        )
    return found, [str(one.message) for one in caught]


def test_the_committed_model_is_current(tmp_path):
    made = {path.name: path.read_text() for path in make_model.write(tmp_path).iterdir()}
    assert made == {path.name: path.read_text() for path in MODEL.iterdir()}


@pytest.mark.every_engine
@pytest.mark.xdist_group("by_jshis")
def test_the_national_method_meets_the_integral(by_jshis):
    for site in SITES:
        for imt in ("JMA", "PGV"):
            rows = curve_of(by_jshis, "JSHIS2017", imt, site)
            expected = integral.curve(national(imt, list(rows["level"]), site), site, 30)
            assert_near_the_integral(rows, expected)
        for imt in ("PGA", "SA(0.2)", "SA(3.0)"):
            rows = curve_of(by_jshis, "JSHISSpectra", imt, site)
            expected = integral.curve(spectral(imt, rows["level"], site), site, 30)
            assert_near_the_integral(rows, expected)
            assert set(rows["component"]) == {"resultant"}
    limits = {0.5, 1.5, 2.5, 3.5, 4.5, 5.0, 5.5, 6.0, 6.5}
    assert limits < set(by_jshis.curves.query("imt == 'JMA'")["level"])


@pytest.mark.xdist_group("by_jshis")
def test_every_row_of_a_list_comes_back_as_typed(by_jshis):
    from oq_japan_gmpe.hazard.tables import tables_of

    typed = tables_of(by_jshis)["hazard_curves"]
    own = ["名称", "緯度", "経度", "vs30", "level_in_list", "標高", "z1pt4"]
    assert list(typed)[:11] == [*own, "model", "imt", "level", "poe"]
    rows = [line.split(",") for line in LIST.splitlines()[1:]]
    assert typed[own].drop_duplicates().to_numpy().tolist() == rows
    poes = typed["poe"].to_numpy().reshape(4, -1)
    assert np.isnan(poes[1]).all() and (poes[0] == poes[3]).all() and (poes[0] != poes[2]).any()
    assert by_jshis.sites["site"].tolist() == [0, pd.NA, 1, 0]


@pytest.mark.xdist_group("by_jshis")
def test_every_file_and_source_is_accounted_for(by_jshis):
    sources = by_jshis.sources
    assert set(sources["file"]) == {path.name for path in MODEL.iterdir()}
    reasons = sources[~sources["used"]].set_index("source")["reason"].to_dict()
    assert reasons == {
        "": "it is of the other case",
        "AHKDW": "it is farther from every site than 300 km (1000 km from Mw 8.5)",
        "ATNI1": "its probability in 30 years is 0",
        "G000002": "J-SHIS did not evaluate its probability",
        "PSE_CPCF_INTER_11": "its rate is 0",
    }
    assert {*sources["source"]} - {""} == {*integral.earthquakes((139.69, 35.69), 30), "G000002"}
    assert re.search(
        "JSHIS2017 is used beyond its data: magnitude .*up to 8.8", str(by_jshis.account)
    )
    # Morikawa and Fujiwara's slope at 3 s is 0.323, and their least depth is 57.8 m.
    [said] = by_jshis.account.details("caution")
    assert "at 1 of 2 sites" in said and "SA(3.0) by 0.6 to 1.6" in said
    assert "taken: the average case for the major faults" in str(by_jshis.account)


@pytest.mark.xdist_group("by_jshis")
def test_stock_oq_repeats_the_job(by_jshis, folder):
    again = analysis.Calculation(jobs.run(folder / "job", OQ_DISTRIBUTE="processpool"))
    for imt in ("JMA", "PGV"):
        rows = again.curves.query("imt == @imt and lon == 139.4")
        ours = curve_of(by_jshis, "JSHIS2017", imt, (139.4, 35.72))
        np.testing.assert_allclose(rows[["level", "poe"]], ours[["level", "poe"]], rtol=1e-5)
    assert figures.draw_calculation(again)["hazard_curves"].axes[0].get_xscale() == "linear"


@pytest.mark.xdist_group("by_papers")
@pytest.mark.parametrize("site", SITES)
def test_our_relations_meet_the_integral(by_papers, site):
    """They differ in component, so both are on the geometric mean. Each gets JMA magnitude."""
    result, _ = by_papers
    cases = {
        (MOLAS, "SA", 0.2): relations.molas_yamazaki,
        (MOLAS, "SV", 1.0): relations.molas_yamazaki,
        (KAWASHIMA, "SA", 1.0): relations.horizontal,
    }
    for (model, family, period), function in cases.items():
        rows = curve_of(result, model, f"{family}({period})", site)
        options = {"component": "geometric_mean", **({"max_mag": 7.8} if model == MOLAS else {})}
        relation = papers(function, family, period, rows["level"], site, **options)
        assert_near_the_integral(rows, integral.curve(relation, site, 50))
        assert set(rows["component"]) == {"geometric_mean"}
    rows = curve_of(result, KAWASHIMA, "JMA", site)
    pgvs = [
        brentq(lambda pgv, x=x: relations.intensity(pgv, "fujimoto2005") - x, 1e-3, 1e4)
        for x in rows["level"]
    ]
    relation = papers(relations.horizontal, "PGV", 0, pgvs, site, component="larger")
    assert_near_the_integral(rows, integral.curve(relation, site, 50))


@pytest.mark.xdist_group("by_papers")
def test_levels_and_spectra_lie_on_the_integrals_curve(by_papers):
    result, site = by_papers[0], (139.4, 35.72)
    rows = result.spectra.query("model == @MOLAS and 経度 == 139.4 and imt != 'SV(1.0)'")
    assert rows[["period", "poe"]].to_numpy().tolist() == [
        [0.2, 0.1],
        [0.2, 0.02],
        [1, 0.1],
        [1, 0.02],
    ]
    options = {"component": "geometric_mean", "max_mag": 7.8}
    for period, poe, level in rows[["period", "poe", "level"]].to_numpy():
        bounds = [0.98 * level, 1.02 * level]
        relation = papers(relations.molas_yamazaki, "SA", period, bounds, site, **options)
        above, below = integral.curve(relation, site, 50)
        assert above > poe > below
    maps = {
        "probability_map_JMA",
        *(f"hazard_map_{x}" for x in ("JMA", "SA_0.2", "SA_1.0", "SV_1.0")),
    }
    assert set(figures.draw_hazard(result)) == {"hazard_curves", "uniform_hazard_SA", *maps}


@pytest.mark.xdist_group("by_papers")
def test_each_limit_is_said_once(by_papers):
    found, _ = by_papers
    beyond = notes_of(found, "used_beyond_data")
    assert [one.values["model"] for one in beyond] == [MOLAS, KAWASHIMA]
    assert all("up to 8.8" in one.text() for one in beyond)
    cautions = {
        x.values["caution"].code: x.values["models"] for x in notes_of(found, "model_caution")
    }
    assert cautions == {"unsaturated_near_fault": [MOLAS], "unsaturated": [KAWASHIMA]}
    assert "outside_data" not in codes(found) and codes(found).count("curve_missing") == 2


def tree(*branch_sets):
    def branches(number, models):
        return "".join(
            f'<logicTreeBranch branchID="b{number}{n}"><uncertaintyModel>{model}'
            f"</uncertaintyModel><uncertaintyWeight>{weight}</uncertaintyWeight></logicTreeBranch>"
            for n, (model, weight) in enumerate(models.items())
        )

    sets = "".join(
        f'<logicTreeBranchSet branchSetID="s{number}" uncertaintyType="gmpeModel" '
        f'applyToTectonicRegionType="{region}">{branches(number, models)}</logicTreeBranchSet>'
        for number, (region, models) in enumerate(branch_sets)
    )
    return jobs.nrml(f'<logicTree logicTreeID="t">{sets}</logicTree>')


def test_the_maximum_case_with_a_model_for_each_type(tmp_path):
    (tmp_path / "tree.xml").write_text(
        tree(
            ("Active Shallow Crust", {"JSHIS2017": 0.25, KAWASHIMA: 0.75}),
            ("Subduction Interface", {"JSHIS2017": 1}),
            ("Subduction IntraSlab", {KAWASHIMA: 1}),
        )
    )
    site, maximum = (139.4, 35.72), analysis.SourceOptions(case="maximum")
    with pytest.raises(InputError, match=r"maximum case needs .*ACT_MAX_PME_MTTL_EN.csv"):
        analysis.hazard(MODEL, at=site, vs30=450, source_options=maximum)
    files = make_model.write(tmp_path / "files")
    for name in ("-ACT_AVR_PME_MTTL_EN.csv", "_AVR_LND_A98F_EQTHR_EN.csv"):
        (files / f"P-Y2017-PRM{name}").rename(files / f"P-Y2017-PRM{name.replace('AVR', 'MAX')}")
    where = {"at": site, "vs30": 450, "logic_tree": tmp_path / "tree.xml"}
    result = analysis.hazard(files, imts="PGV", component="larger", source_options=maximum, **where)
    rows = curve_of(result, "Logic-tree mean", "PGV", site)
    theirs = national("PGV", rows["level"], site)
    ours = papers(relations.horizontal, "PGV", 0, rows["level"], site, component="larger")

    def with_crustal(crustal):
        by_kind = {"crustal": crustal, "interplate": theirs, "intraplate": ours}
        return integral.curve(lambda x: by_kind[x.method["earthquake_type"]](x), site, 30, "MAX")

    assert_near_the_integral(rows, 0.25 * with_crustal(theirs) + 0.75 * with_crustal(ours))


def test_a_map_of_durations_and_long_period_peaks(cli):
    models = "--model KawashimaEtAl1985Duration ShinoKatayama1988 --imt TA(0.5) LPGV"
    where = "--region 139.4 35.72 139.6 35.9 --spacing 7 --vs30 450"
    printed = cli(f"hazard {MODEL} {models} {where} --poes 0.1 --format png csv geojson")
    assert "over 16 places" in printed.out
    assert "no design value" in Path("hazard/account.csv").read_text(encoding="utf-8")
    written = {path.name for path in Path("hazard").iterdir()}
    assert {"hazard_map_LPGV.png", "hazard_map_TA_0.5.png", "hazard_map.geojson"} <= written
    curves, site = pd.read_csv("hazard/hazard_curves.csv"), (139.4, 35.72)
    cases = {
        "TA(0.5)": (relations.duration, "TA", 0.5),
        "LPGV": (relations.shino_horizontal, "LPGV", 0),
    }
    for imt, case in cases.items():
        rows = curves.query(f"lon == 139.4 and lat == 35.72 and imt == '{imt}'")
        assert_near_the_integral(rows, integral.curve(papers(*case, rows["level"], site), site, 30))
    mapped, levels = (pd.read_csv(f"hazard/hazard_{x}.csv") for x in ("map", "levels"))
    assert list(mapped["level"]) == list(
        levels.sort_values("imt", ascending=False, kind="stable")["level"]
    )


@pytest.fixture(scope="module")
def own_sources(tmp_path_factory):
    made = tmp_path_factory.mktemp("sources")
    analysis.write_source_model(MODEL, made)
    return made


def own_job(folder, mode, **parameters):
    suffix = "_event_based" if mode == "event_based" else ""
    job = {
        "calculation_mode": mode,
        "description": "test",
        "source_model_logic_tree_file": f"source_model_logic_tree{suffix}.xml",
        "gsim_logic_tree_file": "gmpe_logic_tree.xml",
        "sites": "139.69 35.69",
        "reference_vs30_value": 250,
        "investigation_time": 30,
        "maximum_distance": 300,
        "truncation_level": 3,
        "rupture_mesh_spacing": 5,
        "width_of_mfd_bin": 0.1,
        **parameters,
    }
    lines = ["[general]", *(f"{name} = {value}" for name, value in job.items())]
    (folder / f"{mode}.ini").write_text("\n".join(lines))
    return jobs.calculate(folder, f"{mode}.ini")


@pytest.mark.every_engine
def test_the_written_sources_serve_a_disaggregation(own_sources):
    bins = {"mag_bin_width": 1, "distance_bin_width": 100, "coordinate_bin_width": 5}
    site, wanted = (139.69, 35.69), {"iml_disagg": {"PGV": 60}, "disagg_outputs": "TRT"}
    with own_job(own_sources, "disaggregation", num_epsilon_bins=1, **bins, **wanted) as store:
        found = analysis.Calculation(store.filename).disaggregation.set_index("region")
    expected = integral.by_source(national("PGV", [60], site), site, 30)
    for region, code in (
        ("Subduction Interface", "ANNKI"),
        ("Subduction Interface ASGMI", "ASGMI"),
    ):
        assert found.loc[region, "probability"] == pytest.approx(expected[code].item(), rel=0.03)


def test_the_written_sources_serve_an_event_based_job(own_sources):
    """Half of Nankai's patterns are pairs, so it has 1.5 earthquakes each time that it breaks."""
    sets, options = 2000, {"ground_motion_fields": "false", "minimum_magnitude": 7.7}
    options["intensity_measure_types"] = "PGV"
    with own_job(own_sources, "event_based", ses_per_logic_tree_path=sets, **options) as store:
        ruptures = store["ruptures"][:]
    count = ruptures["n_occ"][ruptures["mag"] > 8.35].sum()
    assert count == pytest.approx(1.5 * 0.6 * sets, abs=4 * np.sqrt(1.5 * 0.6 * sets))


@pytest.mark.parametrize(
    "options, message",
    [
        ({"years": 100}, "30 or 50, not 100.*cannot be scaled"),
        ({"poes": [10]}, "for 10%, give 0.1"),
        ({"at": (35.69, 139.69)}, "longitude first"),
        ({"at": (13, 42)}, "no place is in Japan"),
        ({"at": (127, 26)}, "no source is within 300 km"),
        ({"vs30": None}, "need vs30: give --vs30 or --site-model"),
        ({"imts": "SV(1.0)"}, "JSHIS2017 cannot predict SV.*Name another with --model"),
        ({"imts": "SA(12.0)"}, "JSHISSpectra cannot predict SA"),
        ({"vh_models": KAWASHIMA}, "goes with --design"),
        ({"vh_models": KAWASHIMA, "design": True}, "is no V/H model"),
        ({"run": False, "calculation": 1}, "give either --no-run"),
        ({"at": [(139 + x / 1000, 35.7) for x in range(201)], "design": True}, "at most 200"),
        ({"models": [MOLAS]}, "name the quantities with --imt"),
        ({"models": [MOLAS, KAWASHIMA], "imts": "PGA"}, "MolasYamazaki1996.* cannot predict PGA"),
        ({"levels": [1, 2]}, "differ in unit"),
        (
            {
                "models": ["AbrahamsonEtAl2014"],
                "imts": "PGA",
                "extras": {"z1pt0": 9, "vs30measured": 1},
            },
            "needs rx, ry0, width, but J-SHIS gives .* as points",
        ),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_what_cannot_be_right_is_refused(options, message):
    with pytest.raises(InputError, match=message):
        analysis.hazard(MODEL, **{"at": (139.69, 35.69), "vs30": 250, **options})
