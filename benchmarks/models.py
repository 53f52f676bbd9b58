"""Time ``compute`` beside the engine's Japanese models: ten IMTs, mixed ground groups."""

import tracemalloc
from functools import partial
from typing import Any

import numpy as np
from openquake.hazardlib import contexts, imt, valid
from openquake.hazardlib.const import StdDev

from benchmarks.timing import best_times

PEERS = ("Kanno2006Shallow", "ZhaoEtAl2006Asc")
SPECTRUM = [f"SA({period})" for period in (0.1, 0.15, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0)]
IMTS = {
    "KawashimaEtAl1984": SPECTRUM,
    "KawashimaEtAl1985Vertical": SPECTRUM,
    "MolasYamazaki1996": SPECTRUM,
    "KawashimaEtAl1985VHRatio": SPECTRUM,
    "KawashimaEtAl1985Duration": [f"TA({0.2 + 0.05 * step:.2f})" for step in range(10)],
    "ShinoKatayama1988": ["LPGA", "LPGV", "LPGD"],
    "ShinoKatayama1988Vertical": ["LPGA", "LPGV", "LPGD"],
    **dict.fromkeys(PEERS, SPECTRUM),
}
#: The speed-up over the faster peer that the spectral models must reach, by rows
TARGETS = {10: 10, 1_000: 10, 100_000: 4, 1_000_000: None}


def _context(models: list[Any], rows: int) -> np.recarray:
    generator = np.random.default_rng(0)
    ctx = contexts.simple_cmaker(models, SPECTRUM[:0]).new_ctx(rows)
    ctx.mag, ctx.hypo_depth, ctx.rake = 7.0, 15.0, 90.0
    ctx.repi = generator.uniform(50, 250, rows)
    ctx.rrup = np.hypot(ctx.repi, 15)
    ctx.vs30 = generator.choice([150.0, 400.0, 800.0], rows)
    return ctx


def main() -> None:
    models = {name: valid.gsim(name) for name in IMTS}
    print(f"{'rows':>9} {'model':27} {'µs':>9} {'vs peer':>8} {'target':>7} {'× floor':>8} scratch")
    for rows, target in TARGETS.items():
        ctx = _context(list(models.values()), rows)
        out = np.zeros((4, len(SPECTRUM), rows))
        calls, filled = {}, {}
        for name, model in models.items():
            imts = tuple(map(imt.from_string, IMTS[name]))
            calls[name] = partial(model.compute, ctx, imts, *out[:, : len(imts)])
            # The floor is to fill only the arrays that this model must fill.
            arrays = 4 if StdDev.INTER_EVENT in model.DEFINED_FOR_STANDARD_DEVIATION_TYPES else 2
            filled[name] = out[:arrays, : len(imts)]
            calls[f"fill {name}"] = partial(filled[name].fill, 0.5)
        seconds = best_times(calls, rounds=15 if target else 4)
        peer = min(seconds[name] for name in PEERS)
        for name in models:
            tracemalloc.start()
            calls[name]()
            scratch = tracemalloc.get_traced_memory()[1] / filled[name].nbytes
            tracemalloc.stop()
            has_target = target and IMTS[name] is SPECTRUM and name not in PEERS
            verdict = ("met" if peer / seconds[name] >= target else "MISSED") if has_target else ""
            print(
                f"{rows:9,} {name:27} {seconds[name] * 1e6:9.1f} {peer / seconds[name]:8.1f} "
                f"{verdict:>7} {seconds[name] / seconds[f'fill {name}']:8.1f} {scratch:7.0%}"
            )
