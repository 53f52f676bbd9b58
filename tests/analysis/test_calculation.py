"""Each kind of result that ``plot`` draws, against the engine's own export."""

import numpy as np
import pytest
from openquake.hazardlib import valid

from oq_japan_gmpe import InputError, figures
from oq_japan_gmpe.analysis import Calculation, predict
from tests import jobs
from tests.notes import noted

pytestmark = pytest.mark.every_engine

MODELS = ["KawashimaEtAl1984", "ZhaoEtAl2006Asc"]
IMTS = ["PGA", "SA(1.0)"]
LEVELS = dict.fromkeys(IMTS, [0.005, 0.02, 0.08, 0.3, 1.0, 3.0])
SITES = "139 35.5, 139 36.2"


def run(folder, mode, imts=LEVELS, models=MODELS, **parameters):
    parameters = {"sites": SITES, "individual_rlzs": "true", **parameters}
    jobs.write_job(folder, mode, models, imts, **parameters)
    store = jobs.calculate(folder)
    return Calculation(store.filename), lambda key: jobs.exported(store, key, folder)


def exported_fields(export):
    tables = export("gmf_data")
    events = jobs.only(export("events"), "events").set_index("event_id")["rlz_id"]
    rows = jobs.only(tables, "gmf-data").merge(jobs.only(tables, "sitemesh"))
    return rows.assign(branch=rows["event_id"].map(events)), events.value_counts()


@pytest.mark.parametrize("floor", [None, {"PGA": 0.07, "SA(1.0)": 0.05}])
@pytest.mark.parametrize("mode", ["scenario", "event_based"])
def test_fields(tmp_path, mode, floor):
    many = {
        "truncation_level": 3,
        "number_of_ground_motion_fields": 200,
        "minimum_intensity": floor,
    }
    calculation, export = run(tmp_path, mode, **many)
    rows, counts = exported_fields(export)
    unknown = 0
    for found in calculation.fields.itertuples():
        branch = MODELS.index(found.model)
        own = rows[(rows["branch"] == branch) & np.isclose(rows["lat"], found.lat)][
            f"gmv_{found.imt}"
        ]
        whole = np.pad(
            own.where(own >= (floor or {}).get(found.imt, 0), 0), (0, counts[branch] - len(own))
        )
        with np.errstate(divide="ignore"):
            expected = np.exp((np.median if floor else np.mean)(np.log(whole))) or np.nan
        unknown += np.isnan(expected)
        assert found.median == pytest.approx(expected, rel=1e-4, nan_ok=True)
        assert found.largest == pytest.approx(whole.max() or np.nan, rel=1e-4, nan_ok=True)
    assert bool(unknown) == bool(floor) and len(calculation.fields) == 8
    assert {"scenario": "map_PGA", "event_based": "events_largest_PGA"}[
        mode
    ] in figures.draw_calculation(calculation)


@pytest.mark.parametrize("case", ["classical", "amplified", "event_based"])
def test_curves_and_maps(tmp_path, case):
    parameters = {"poes": "0.1 0.3", "hazard_maps": "true"}
    if case == "amplified":
        (tmp_path / "a.csv").write_text('#,,,"vs30_ref=400"\nampcode,PGA,SA(1.0)\nA,2,3\n')
        (tmp_path / "sites.csv").write_text(
            "lon,lat,vs30,ampcode\n139,35.5,400,A\n139,36.2,400,A\n"
        )
        parameters.update(amplification_csv="a.csv", vs30_tolerance=-1, site_model_file="sites.csv")
        parameters.update(
            soil_intensities="0.03 0.1 0.2 0.5 2 4", sites=None, reference_vs30_value=None
        )
    if case == "event_based":
        parameters.update(intensity_measure_types=None, intensity_measure_types_and_levels=LEVELS)
        parameters.update(hazard_curves_from_gmfs="true", truncation_level=3)
    calculation, export = run(tmp_path, case.replace("amplified", "classical"), **parameters)
    curves, maps = export("hcurves"), export("hmaps")
    for model, part in zip([*MODELS, "mean"], ["rlz-000", "rlz-001", "mean"], strict=True):
        for imt in IMTS:
            ours = calculation.curves.query(f"model == {model!r} and imt == {imt!r}")
            theirs = jobs.only(curves, f"{part}-{imt}").filter(like="poe-")
            np.testing.assert_allclose(
                ours["level"][:6], [float(name[4:]) for name in theirs], rtol=1e-5
            )
            np.testing.assert_allclose(
                ours["poe"], theirs.to_numpy().ravel(), rtol=1e-5, atol=1e-12
            )
    exported = np.concatenate(
        [
            table.iloc[:, -4:].filter(regex="PGA|SA").to_numpy().ravel()
            for name, table in maps.items()
            if "mean" in name
        ]
    )
    ours = calculation.maps.query("model == 'mean'")["level"]
    np.testing.assert_allclose(np.sort(ours), np.sort(exported), rtol=1e-5)


@pytest.mark.parametrize("at_levels", [False, True])
def test_disaggregation(tmp_path, at_levels):
    parameters = {"disagg_outputs": "Mag Mag_Dist_Eps TRT Lon_Lat", "poes": "0.1 0.3"}
    if at_levels:
        parameters.update(poes=None, iml_disagg={"PGA": 0.1, "SA(1.0)": 0.05})
    calculation, export = run(
        tmp_path, "disaggregation", None if at_levels else LEVELS, **parameters
    )
    table = calculation.disaggregation.query("kind == 'Mag_Dist_Eps' and site == 1")
    order = {"imt": "imt", "level": "iml", "mag": "mag", "rrup": "dist", "epsilon": "eps"}
    for model, key, column in (
        *zip(MODELS, ["disagg-rlzs"] * 2, ["rlz0", "rlz1"], strict=True),
        ("mean", "disagg-stats", "mean"),
    ):
        theirs = jobs.only(export(key), "Mag_Dist_Eps" + "-mean" * (model == "mean") + "-1")
        theirs = theirs.sort_values(list(order.values()))[[*order.values(), column]]
        ours = table[table["model"] == model].sort_values(list(order))[[*order, "probability"]]
        np.testing.assert_allclose(ours.iloc[:, 1:], theirs.iloc[:, 1:], rtol=1e-4, atol=1e-12)
    drawn = figures.draw_calculation(calculation)
    assert ("hazard_curves" in drawn) != at_levels and "disaggregation_TRT_SA_1.0" in drawn
    assert sum(
        bar.get_height() for bar in drawn["disaggregation_Mag_PGA"].axes[0].patches
    ) == pytest.approx(100)
    assert drawn["disaggregation_Mag_Dist_Eps_PGA"].axes[0].collections[
        0
    ].get_array().sum() == pytest.approx(100)


def test_a_ratio_map_names_both_components(tmp_path):
    ratio = figures.draw_calculation(run(tmp_path, "scenario")[0])["ratio_PGA"]
    assert ratio.axes[0].get_title() == "ZhaoEtAl2006Asc\ngeometric mean"
    assert " ".join(ratio.axes[-1].get_ylabel().split()).endswith("1984 (horizontal resultant)")


MORIKAWA = "MorikawaFujiwara2013Crustal"
SITE = {"z1pt4": 300, "xvf": 9, "lon": 139, "lat": 35, "hypo_lon": 139, "hypo_lat": 35}
SITE = {name: x for name, x in SITE.items() if name in valid.gsim(MORIKAWA).requires()}


def morikawas_equation(imt, rrup):
    """log10 of PGV, or half the intensity, at M 7 on reference ground."""
    model = valid.gsim(MORIKAWA)
    [C] = [model.COEFFS[one] for one in model.COEFFS if one.string == imt]
    basin = C["pd"] * np.log10(max(C["Dlmin"], 300) / 300)
    saturated = np.log10(rrup + C["d"] * 10 ** (0.5 * 7))
    return C["a"] * (7 - 16) ** 2 + C["b1"] * rrup + C["c1"] - saturated + basin


@pytest.mark.parametrize("imt", ["PGV", "JMA"])
def test_morikawa_and_fujiwara_come_in_true_units(tmp_path, imt):
    def expected(rrup):
        return (
            10 ** morikawas_equation(imt, rrup)
            if imt == "PGV"
            else 2 * morikawas_equation(imt, rrup)
        )

    row = predict(MORIKAWA, 7, 59, imt, vs30=350, extras=SITE).iloc[0]
    assert row["median"] == pytest.approx(expected(59), rel=1e-4)
    assert row["sigma"] == pytest.approx({"PGV": 0.3399 * np.log(10), "JMA": 2 * 0.3493}[imt])
    (tmp_path / "sites.csv").write_text("lon,lat,vs30,z1pt4,xvf\n139,35.5,350,300,9\n")
    files = {"sites": None, "site_model_file": "sites.csv", "reference_vs30_value": None}
    fields = run(tmp_path, "scenario", ["PGA", imt], [MORIKAWA], **files)[0].fields.set_index("imt")
    assert fields["median"][imt] == pytest.approx(expected(59), rel=0.01)
    assert 0.03 < fields["median"]["PGA"] < 0.3


def test_morikawa_and_fujiwaras_curves_of_intensity_are_left_out(tmp_path):
    (tmp_path / "sites.csv").write_text("lon,lat,vs30,z1pt4,xvf\n139,35.5,350,300,9\n")
    files = {"sites": None, "site_model_file": "sites.csv", "reference_vs30_value": None}
    with noted("hazard_in_wrong_unit", imt="JMA"):
        calculation, _ = run(
            tmp_path, "classical", dict.fromkeys(["PGA", "JMA"], [0.1, 1]), [MORIKAWA], **files
        )
    assert set(calculation.curves["imt"]) == {"PGA"}
    average = (
        f"[AvgGMPE]\na.{MORIKAWA}.weight = 0.5\nb.MorikawaFujiwara2013SubInterface.weight = 0.5"
    )
    with pytest.raises(InputError, match="cannot be corrected inside AvgGMPE"):
        predict(average, 7, 50, "JMA", extras=SITE)
