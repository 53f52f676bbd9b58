"""What the engine expects of every model, and the mistakes that other models have shipped."""

import pickle
import tracemalloc
import warnings

import numpy as np
import pytest
from openquake.hazardlib import contexts, imt, valid
from openquake.hazardlib.const import StdDev
from openquake.hazardlib.gsim.base import CoeffsTable, registry

from oq_japan_gmpe import InputError, ModelWarning
from oq_japan_gmpe.gsim.common.context_reader import BLOCK_ROWS
from tests.helpers import MODELS, context, evaluate
from tests.notes import codes

pytestmark = [pytest.mark.every_engine, pytest.mark.parametrize("name", MODELS)]


def random_inputs(size, seed=1):
    generator = np.random.default_rng(seed)
    ranges = {"mag": (3, 10), "repi": (0, 900), "rrup": (0, 900), "hypo_depth": (0, 600)}
    inputs = {name: generator.uniform(*span, size) for name, span in ranges.items()}
    return {**inputs, "vs30": 10 ** generator.uniform(1.8, 3.4, size)}


def compute(model, imts, ctx):
    out = np.zeros((4, len(imts), len(ctx)))
    model.compute(ctx, [imt.from_string(name) for name in imts], *out)
    return out


def test_every_declared_imt_and_sigma_computes(name):
    model = valid.gsim(name)
    declared = {family.__name__ for family in model.DEFINED_FOR_INTENSITY_MEASURE_TYPES}
    assert declared == {text.partition("(")[0] for text in MODELS[name]}
    out = evaluate(model, MODELS[name])
    for kind, sigma in zip(
        [StdDev.TOTAL, StdDev.INTER_EVENT, StdDev.INTRA_EVENT], out[1:], strict=True
    ):
        assert np.all((sigma > 0.1) == (kind in model.DEFINED_FOR_STANDARD_DEVIATION_TYPES))
    tables = [key for key in dir(model) if isinstance(getattr(model, key), CoeffsTable)]
    assert tables and all(key.startswith("COEFFS") for key in tables)


def test_context_is_left_unchanged(name):
    model = registry[name](mag_conversion="takemura1990", max_mag=7)
    ctx = context(contexts.simple_cmaker([model], MODELS[name]), **random_inputs(50))
    before = ctx.tobytes()
    compute(model, MODELS[name], ctx)
    assert ctx.tobytes() == before


def test_results_do_not_depend_on_the_imt_list(name):
    model, imts, inputs = valid.gsim(name), MODELS[name], random_inputs(20)
    together = evaluate(model, imts, **inputs)
    np.testing.assert_allclose(evaluate(model, imts[::-1], **inputs)[:, ::-1], together, atol=1e-13)
    for index, one in enumerate(imts):
        alone = evaluate(valid.gsim(name), [one], **inputs)
        np.testing.assert_allclose(alone[:, 0], together[:, index], atol=1e-13)


def test_a_mixed_batch_equals_row_by_row(name):
    model, inputs = valid.gsim(name), random_inputs(2 * BLOCK_ROWS + 7)
    batch = evaluate(model, MODELS[name], **inputs)
    for row in [*range(20), BLOCK_ROWS - 1, BLOCK_ROWS, -1]:
        alone = evaluate(model, MODELS[name], **{key: x[row] for key, x in inputs.items()})
        np.testing.assert_allclose(alone[..., 0], batch[..., row], atol=1e-13)


@pytest.mark.parametrize("dtype", [np.float32, np.int64, np.uint16])
def test_input_types_do_not_matter(name, dtype):
    values = {
        "mag": [5, 7],
        "repi": [0, 80],
        "rrup": [0, 80],
        "hypo_depth": [9, 40],
        "vs30": [200, 601],
    }
    model = registry[name](mag_conversion="takemura1990")
    ctx = np.rec.fromarrays([np.array(x, dtype) for x in values.values()], names=list(values))
    expected = evaluate(model, MODELS[name], **values)
    np.testing.assert_array_equal(compute(model, MODELS[name], ctx), expected)


def test_no_rows_is_no_error(name):
    model = valid.gsim(name)
    ctx = contexts.simple_cmaker([model], MODELS[name]).new_ctx(0)
    assert compute(model, MODELS[name], ctx).size == 0


@pytest.mark.parametrize("bad", [np.nan, -1.0, np.inf])
def test_impossible_inputs_are_errors(name, bad):
    model = registry[name](max_mag=7.5)
    for parameter in model.requires():
        with pytest.raises(InputError, match=f"{name}: {parameter} must be .*, not {bad:g}"):
            evaluate(model, MODELS[name], **{parameter: [7.0, bad]})


@pytest.mark.parametrize("unsupported", ["SA(0.09)", "SA(4.1)", "SV(5.0)", "TA(0.95)", "IA"])
def test_unsupported_imts_name_the_model_and_its_offer(name, unsupported):
    model = valid.gsim(name)
    with pytest.raises(InputError, match=f"{name} cannot predict .*: it offers") as caught:
        evaluate(model, [*MODELS[name], unsupported])
    assert unsupported in str(caught.value) and model.OFFERS in str(caught.value)


def test_warns_once_beyond_the_data_and_stays_finite(name):
    models = [valid.gsim(name), valid.gsim(name)]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        evaluate(models[0], MODELS[name], mag=7.5, vs30=800)
        assert "outside_data" not in codes(caught)
        for model in models:
            assert np.isfinite(evaluate(model, MODELS[name], mag=9.1, repi=0, rrup=0)).all()
    about_magnitude = [w for w in caught if "JMA magnitude 9.1 is outside" in str(w.message)]
    assert [w.category for w in about_magnitude] == [ModelWarning]


def test_pickling_keeps_the_options(name):
    model = registry[name](mag_conversion="takemura1990", max_mag=7.2)
    fresh = pickle.dumps(model)
    expected = evaluate(model, MODELS[name], **random_inputs(9))
    for copy in map(pickle.loads, [fresh, pickle.dumps(model)]):
        assert copy == model != registry[name]()
        np.testing.assert_array_equal(evaluate(copy, MODELS[name], **random_inputs(9)), expected)


def test_scratch_memory_is_smaller_than_the_output(name):
    model, imts = valid.gsim(name), [imt.from_string(MODELS[name][0])]
    ctx = context(contexts.simple_cmaker([model], MODELS[name]), **random_inputs(200_000))
    out = np.zeros((4, 1, len(ctx)))
    tracemalloc.start()
    model.compute(ctx, imts, *out)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < out[0].nbytes


@pytest.mark.parametrize("seed", range(3))
def test_random_inputs_are_finite_and_follow_the_expected_trends(name, seed):
    model, imts, inputs = valid.gsim(name), MODELS[name], random_inputs(500, seed)
    base = evaluate(model, imts, **inputs)
    assert np.isfinite(base).all()
    larger = evaluate(model, imts, **{**inputs, "mag": inputs["mag"] + 0.1})[0] - base[0]
    moved = {key: inputs[key] + 50 for key in ("repi", "rrup")}
    farther = evaluate(model, imts, **{**inputs, **moved})[0] - base[0]
    if name.endswith("VHRatio"):
        assert np.all(farther > 0)  # vertical motion decays more slowly
    elif name.endswith("Duration"):
        assert np.all(larger[:3] > 0) and np.all(farther > 0)  # TA2(0.6) falls with M on rock
    else:
        assert np.all(larger > 0) and np.all(farther < 0)


def test_the_parents_requirements_can_be_listed(name):
    # The Strong Motion Toolkit adds them to the model's own.
    model = registry[name]
    for kind in ("REQUIRES_RUPTURE_PARAMETERS", "REQUIRES_SITES_PARAMETERS", "REQUIRES_DISTANCES"):
        assert set(getattr(model.__bases__[0], kind)) <= getattr(model, kind)
