"""``predict``, ``compare``, the catalogue and the two uses of duration."""

import math

import numpy as np
import pytest

from oq_japan_gmpe import InputError, MolasYamazaki1996
from oq_japan_gmpe.analysis import (
    Geometry,
    acceleration_envelope,
    bracketed_duration,
    compare,
    describe,
    list_models,
    predict,
)
from tests import relations
from tests.helpers import GAL, MODELS, median
from tests.notes import noted

pytestmark = pytest.mark.every_engine
CASE = {"mag": 7.0, "repi": 50.0, "rrup": 50.0, "hypo_depth": 30.0, "vs30": 400.0}


def test_predict_with_options_and_gal():
    spec = "MolasYamazaki1996(component=average, max_mag=6.5)"
    table = predict(spec, 7, 50, ["sa(1)", "SV(0.25)"], geometry=Geometry(depth=30), gal=True)
    options = {"component": "average", "max_mag": 6.5}
    for row, imt in zip(table.itertuples(), [("SA", 1.0), ("SV", 0.25)], strict=True):
        value, *sigmas = relations.molas_yamazaki(*imt, CASE, options)
        assert (row.median, row.sigma, row.tau, row.phi) == pytest.approx(
            (value, *np.log(10) * np.array(sigmas))
        )
    assert list(table["unit"]) == ["gal", "cm/s"] and set(table["component"]) == {"average"}


@pytest.mark.parametrize("name", MODELS)
def test_predict_covers_each_model_by_default(name):
    table = predict(name, [7.5, 9.0], [50, 100])
    families = {imt.partition("(")[0] for imt in MODELS[name]}
    assert {imt.partition("(")[0] for imt in table["imt"]} == families
    assert (table["outside_data"] == (table["mag"] == 9)).all()


def test_an_instance_toml_and_a_call_are_the_same_model():
    specs = [
        MolasYamazaki1996(max_mag=6),
        "[MolasYamazaki1996]\nmax_mag=6",
        "MolasYamazaki1996(max_mag=6)",
    ]
    found = [predict(spec, 7, 50, "SA(1.0)")["median"].item() for spec in specs]
    assert found == pytest.approx(
        [median(MolasYamazaki1996(), "SA(1.0)", mag=6, rrup=50, hypo_depth=15)] * 3
    )


@pytest.mark.parametrize(
    "arguments, options, message",
    [
        (("MolasYamazki1996", 7, 50), {}, "did you mean MolasYamazaki1996"),
        (("MolasYamazaki1996(7)", 7, 50), {}, "write Name"),
        (("MolasYamazaki1996", 7, 50, "PGA"), {}, "cannot predict PGA"),
        (("ZhaoEtAl2006Asc", 7, 50, "SA(9.0)"), {}, "cannot predict SA"),
        (("ZhaoEtAl2006Asc", 7, -5), {}, "a distance must be"),
        (("ZhaoEtAl2006Asc", math.nan, 5), {}, "the magnitude must be"),
        (("ZhaoEtAl2006Asc", 7, 5), {"extras": {"z1pt0": 1}}, "no model here reads z1pt0"),
        # Engine 3.26 computes xvf from the position, and so asks for that.
        (("MorikawaFujiwara2013Crustal", 7, 50), {}, "needs (xvf|lat, lon): .*--set"),
        (("KawashimaEtAl1984(site_param=soiltype)", 7, 50), {"extras": {"soiltype": 1.5}}, "1.5"),
        (("KawashimaEtAl1984", 5, 3), {"distance_type": "rrup"}, "no site can be at rrup = 3"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_predict_errors(arguments, options, message):
    with pytest.raises(InputError, match=message):
        predict(*arguments, **options)


def test_a_model_with_several_distances_gets_them_from_the_rupture():
    site = {"z1pt0": 300, "vs30measured": 0}
    table = predict("ChiouYoungs2014", 7, [20, 80], "PGA", extras=site)
    assert list(table["rrup"]) == [20, 80] and table["median"][0] > 2 * table["median"][1]


def test_figure_9a():
    table = compare(
        ["MolasYamazaki1996", "KawashimaEtAl1984"],
        mags=[7],
        distances=[50],
        component="larger",
        geometry=Geometry(depth=30, point_source=True),
    )
    rows = table[(table["sweep"] == "spectrum") & (table["imt"] == "SA(0.5)")]
    assert list(rows["repi"]) == pytest.approx([40, 40], abs=0.15)
    molas = relations.molas_yamazaki("SA", 0.5, CASE, {})[0]
    kawashima = relations.horizontal("SA", 0.5, {**CASE, "repi": 40}, {"component": "larger"})[0]
    assert list(rows["median"] * GAL) == pytest.approx([molas, kawashima], rel=0.003)


def test_compare_converts_components_marks_ranges_and_names_what_is_missing():
    models = [
        "KawashimaEtAl1984",
        "KawashimaEtAl1984(component=average)",
        "MolasYamazaki1996",
        "KawashimaEtAl1985Vertical",
    ]
    with noted("model_lacks_imt", model="MolasYamazaki1996", imt="PGA"):
        table = compare(models, ["PGA"], distance_type="repi")
    assert table.attrs["missing"] == ["MolasYamazaki1996 has no PGA"]
    first, second, vertical = (
        rows for _, rows in table[table["sweep"] == "magnitude"].groupby("model", sort=False)
    )
    np.testing.assert_allclose(first["median"], second["median"])
    assert (set(first["component"]), set(vertical["component"])) == (
        {"geometric_mean"},
        {"vertical"},
    )
    assert (first["outside_data"] == ~first["mag"].between(5, 7.9)).all()
    assert (first["rrup"] > first["repi"] - 0.1).all() and first["rrup"].nunique() > 10


def component_pga():
    return relations.horizontal("PGA", 0, CASE, {})[0] * 0.833 / GAL


def test_bracketed_duration():
    def duration(alpha):
        return relations.duration("TA", alpha, CASE, {})[0]

    for alpha, seconds in [(0.35, duration(0.35)), (0.95, duration(0.9) / 2), (1.001, 0)]:
        assert bracketed_duration(alpha * component_pga(), 7, 50) == pytest.approx(seconds)
    with pytest.raises(InputError, match=f"more than {duration(0.1):.3g} s"):
        bracketed_duration(0.05 * component_pga(), 7, 50)


def test_envelope():
    envelope = acceleration_envelope(7, 50, site_param="f0", f0=3.0)
    half = envelope[envelope["alpha"] == 0.5]
    build_up, decay = (relations.duration(family, 0.5, CASE, {})[0] for family in ("TA1", "TA2"))
    assert list(half["time"]) == pytest.approx([-build_up, decay])
    assert envelope["time"].is_monotonic_increasing
    assert envelope.set_index("time")["acceleration"][0] == pytest.approx(component_pga())
    assert set(envelope["alpha"][envelope["poor"]]) == {0.1, 0.8, 0.9}


def test_catalogue():
    wrappers = {"AnsaryEtAl1995", "CalibratedGMPE", "ConvertedGMPE", "VerticalGMPE"}
    assert set(list_models()["model"]) == {*MODELS, *wrappers, "JSHIS2017", "JSHISSpectra"}
    for name in MODELS:
        assert {"units", "range", "option", "not printed", "citation"} <= set(
            describe(name)["item"]
        )
    assert describe("Kanno2006Shallow").set_index("item")["value"]["component"] == "resultant"
