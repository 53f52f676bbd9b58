"""VerticalGMPE: its contract with the engine, and what its tables cannot hold."""

import inspect
import math
import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
from openquake.hazardlib import contexts, imt, valid
from openquake.hazardlib.const import IMC, StdDev
from openquake.hazardlib.gsim.base import registry

from oq_japan_gmpe import InputError, VerticalGMPE
from oq_japan_gmpe.gsim.common.context_reader import BLOCK_ROWS
from tests import relations
from tests.gsim.test_contract import compute, random_inputs
from tests.helpers import context, evaluate, median
from tests.notes import codes

pytestmark = pytest.mark.every_engine

ZHAO = "ZhaoEtAl2006Asc"
IMTS = ["SA(0.1)", "SA(0.4)", "SA(3.0)"]
FAULT = {"rake": 90, "dip": 45, "width": 15, "ztor": 2, "rjb": 55, "rx": 60, "z2pt5": 1}
FAULT |= {"z1pt0": 200, "hypo_depth": 10, "rhypo": 61}


def as_printed(mag, family="SA", period=1.0):
    """What turns a geometric mean into vertical motion at the helpers' distance and ground."""
    ratio = relations.vh_ratio(family, period, {"mag": mag, "repi": 60, "vs30": 400}, {})[0]
    return ratio / relations.over_resultant(family, period, "geometric_mean")


def codes_of(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return codes(caught)


@pytest.fixture(params=["MolasYamazaki1996", "KawashimaEtAl1984", ZHAO])
def model(request):
    return VerticalGMPE(gmpe=request.param, mag_conversion="takemura1990")


def test_every_declared_imt_and_sigma_computes(model):
    assert model.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT is IMC.VERTICAL
    families = [family.__name__ for family in model.DEFINED_FOR_INTENSITY_MEASURE_TYPES]
    _, *sigmas = evaluate(model, [name.replace("SA", "SA(1.0)") for name in families])
    kinds = [StdDev.TOTAL, StdDev.INTER_EVENT, StdDev.INTRA_EVENT]
    for kind, sigma in zip(kinds, sigmas, strict=True):
        assert np.all((sigma > 0.1) == (kind in model.DEFINED_FOR_STANDARD_DEVIATION_TYPES))


def test_rows_and_imts_are_independent_and_the_context_stays(model):
    inputs = random_inputs(2 * BLOCK_ROWS + 7)
    ctx = context(contexts.simple_cmaker([model], IMTS), **inputs)
    before = ctx.tobytes()
    batch = compute(model, IMTS, ctx)
    assert ctx.tobytes() == before and np.isfinite(batch).all()
    for row in [0, BLOCK_ROWS - 1, BLOCK_ROWS, -1]:
        alone = evaluate(model, IMTS[::-1], **{key: x[row] for key, x in inputs.items()})
        np.testing.assert_allclose(alone[:, ::-1, 0], batch[..., row], atol=1e-12)
    assert compute(model, IMTS, ctx[:0]).size == 0


@pytest.mark.parametrize("dtype", [np.float32, np.int64])
def test_input_types_do_not_matter(dtype):
    model = VerticalGMPE(gmpe="KawashimaEtAl1984", mag_conversion="takemura1990")
    values = {"mag": [5, 7], "repi": [0, 80], "vs30": [200, 601]}
    ctx = np.rec.fromarrays([np.array(x, dtype) for x in values.values()], names=list(values))
    np.testing.assert_array_equal(compute(model, IMTS, ctx), evaluate(model, IMTS, **values))


def test_it_survives_pickling_and_its_own_text(model):
    expected = evaluate(model, IMTS)
    for copy in (pickle.loads(pickle.dumps(model)), valid.gsim(str(model))):
        assert copy == model
        np.testing.assert_array_equal(evaluate(copy, IMTS), expected)
    defaults = inspect.signature(VerticalGMPE.__init__).parameters.values()
    assert None not in [one.default for one in defaults]


def test_scratch_memory_is_smaller_than_the_output(model):
    ctx = context(contexts.simple_cmaker([model], IMTS), **random_inputs(200_000))
    out = np.zeros((4, 1, len(ctx)))
    tracemalloc.start()
    model.compute(ctx, [imt.SA(1.0)], *out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < out[0].nbytes


@pytest.mark.parametrize("name", ["SA(0.02)", "SA(4.0)", "SV(1.0)", "TA(0.5)", "IA"])
def test_what_a_part_lacks_is_refused(model, name):
    with pytest.raises(InputError, match="cannot predict .*: it offers"):
        evaluate(model, [name])


def test_impossible_inputs_are_errors(model):
    for name in ("mag", "repi", "vs30"):
        with pytest.raises(InputError, match=f"{name} must be"):
            evaluate(model, IMTS, **{name: [7.0, np.nan]})


@pytest.mark.parametrize(
    "options, message",
    [
        ({}, "takes one model"),
        ({"gmpe": {ZHAO: 1}}, "takes one model"),
        ({"gmpe": "KawashimaEtAl1985Vertical"}, "needs a horizontal model"),
        ({"gmpe": {"VerticalGMPE": {"gmpe": ZHAO}}}, "needs a horizontal model"),
        ({"gmpe": {"GulerceAbrahamson2011": {"gmpe_name": ZHAO}}}, "needs a horizontal model"),
        ({"gmpe": "KawashimaEtAl1985Duration"}, "share none of"),
        ({"gmpe": ZHAO, "ratio": ZHAO}, "needs a V/H model"),
        ({"gmpe": ZHAO, "ratio": "KawashimaEtAl1985Vertical"}, "needs a V/H model"),
        ({"gmpe": ZHAO, "correlation": -1.1}, "correlation must be"),
        ({"gmpe": ZHAO, "mag_conversion": "takemura"}, "mag_conversion cannot be"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        VerticalGMPE(**options)


@pytest.mark.parametrize("rule, mj", [("takemura1990", (7 - 1.08) / 0.78), ("none", 7), ("", 7)])
def test_only_the_ratio_gets_jma_magnitude_and_a_missing_rule_warns(rule, mj):
    model = VerticalGMPE(gmpe=ZHAO, mag_conversion=rule)
    said = codes_of(lambda: evaluate(model, IMTS))
    assert ("vertical_magnitudes_differ" in said) == (rule == "")
    expected = median(valid.gsim(ZHAO), "SA(1.0)") * as_printed(mj)
    assert median(model, "SA(1.0)") == pytest.approx(expected)


@pytest.mark.parametrize(
    "ratio",
    [
        {"BozorgniaCampbell2016VH": {}},
        {"StewartEtAl2016VH": {}},
        {"JaimesEtAl2020SSlabVHratio": {}},
        {"ZafaraniEtAl2018VHratio": {}},
        {"GulerceAbrahamson2011": {"gmpe_name": "AbrahamsonSilva2008"}},
    ],
    ids=lambda ratio: next(iter(ratio)),
)
def test_the_engines_ratios_get_mw_and_the_geometric_mean(ratio):
    [(name, options)] = ratio.items()
    model = VerticalGMPE(
        gmpe="MolasYamazaki1996", ratio=ratio, correlation=-0.5, mag_conversion="takemura1990"
    )
    mean, sig, tau, phi = evaluate(model, ["SA(1.0)"], **FAULT).ravel()
    of_ratio = evaluate(registry[name](**options), ["SA(1.0)"], **FAULT).ravel()
    assert 0.2 < math.exp(of_ratio[0]) < 1.2  # the engine gives it without a unit
    row = {"mag": (7 - 1.08) / 0.78, "rrup": 60, "hypo_depth": 10}
    gal, *log10 = relations.molas_yamazaki("SA", 1.0, row, {"component": "geometric_mean"})
    assert math.exp(mean - of_ratio[0]) == pytest.approx(gal / 980.665)
    for found, own, other in zip((sig, tau), np.log(10) * np.array(log10), of_ratio[1:]):  # noqa: B905
        assert found**2 == pytest.approx(own**2 + other**2 - own * other)
    assert math.hypot(tau, phi) == pytest.approx(sig)


def test_tau_never_exceeds_sigma():
    ratio = {"KawashimaEtAl1985VHRatio": {"sigma_log10": 0.29}}
    _, sig, tau, phi = evaluate(VerticalGMPE(gmpe=ZHAO, ratio=ratio, correlation=-1), ["PGA"])
    horizontal = evaluate(valid.gsim(ZHAO), ["PGA"])[1]
    assert sig == pytest.approx(abs(horizontal - 0.29 * math.log(10)))
    assert (tau, phi) == (sig, 0)


def test_rotd50_is_taken_as_the_geometric_mean_with_a_warning():
    assert "vertical_component_assumed" in codes_of(lambda: VerticalGMPE(gmpe="BooreEtAl2014"))
    expected = median(valid.gsim("BooreEtAl2014"), "SA(1.0)", **FAULT) * as_printed(7)
    assert median(VerticalGMPE(gmpe="BooreEtAl2014"), "SA(1.0)", **FAULT) == pytest.approx(expected)


def test_morikawas_pgv_is_in_centimetres_per_second():
    model = VerticalGMPE(gmpe="MorikawaFujiwara2013Crustal")
    assert 0.5 < median(model, "PGV", z1pt4=300) < 20  # the engine's fault is a factor of 981


def test_inside_other_wrappers():
    inner = {"VerticalGMPE": {"gmpe": {ZHAO: {}}}}
    plain = median(VerticalGMPE(gmpe=ZHAO), "PGA")
    doubled = registry["ModifiableGMPE"](gmpe=inner, set_scale_median_scalar={"scaling_factor": 2})
    assert median(doubled, "PGA") == pytest.approx(2 * plain)
    assert median(registry["MultiGMPE"](PGA=inner), "PGA") == pytest.approx(plain)
    assert median(registry["ConvertedGMPE"](gmpe=inner), "PGA") == pytest.approx(plain)
    halves = {"b1": {"VerticalGMPE": {"gmpe": ZHAO, "weight": 0.5}}}
    halves["b2"] = {"KawashimaEtAl1985Vertical": {"weight": 0.5}}
    other = median(valid.gsim("KawashimaEtAl1985Vertical"), "PGA")
    assert median(registry["AvgGMPE"](**halves), "PGA") == pytest.approx(math.sqrt(plain * other))
    job = {"horiz_comp_to_geom_mean": True}
    unconverted = evaluate(VerticalGMPE(gmpe="KawashimaEtAl1984"), ["PGA"], job)[0]
    assert np.exp(unconverted) == pytest.approx(other)
    with pytest.raises(InputError, match="no ratio for VerticalGMPE's component"):
        registry["AnsaryEtAl1995"](gmpe=inner)
    with pytest.raises(InputError, match="set mag_conversion there"):
        registry["ConvertedGMPE"](gmpe=inner, mag_conversion="takemura1990")


def test_around_other_wrappers():
    plain = median(VerticalGMPE(gmpe=ZHAO), "PGA")
    larger = {"AnsaryEtAl1995": {"gmpe": ZHAO, "component": "larger"}}
    assert median(VerticalGMPE(gmpe=larger), "PGA") == pytest.approx(plain)
    ratio = {"gmpe": {"KawashimaEtAl1985VHRatio": {}}}
    ratio["set_scale_median_scalar"] = {"scaling_factor": 2}
    doubled = VerticalGMPE(gmpe=ZHAO, ratio={"ModifiableGMPE": ratio})
    assert median(doubled, "PGA") == pytest.approx(2 * plain)
    converted = {"ConvertedGMPE": {"gmpe": "KawashimaEtAl1984", "mag_conversion": "takemura1990"}}
    expected = median(valid.gsim("KawashimaEtAl1985Vertical"), "PGA", mag=(7 - 1.08) / 0.78)
    assert median(VerticalGMPE(gmpe=converted), "PGA") == pytest.approx(expected)

    def average(*names):
        return {"AvgGMPE": {f"b{i}": {name: {"weight": 0.5}} for i, name in enumerate(names)}}

    kanno = ["Kanno2006Shallow", "Kanno2006Deep"]
    each = [median(VerticalGMPE(gmpe=name), "PGA") for name in kanno]
    assert median(VerticalGMPE(gmpe=average(*kanno)), "PGA") == pytest.approx(np.prod(each) ** 0.5)
    with pytest.raises(InputError, match="different components"):
        VerticalGMPE(gmpe=average(ZHAO, kanno[0]))
