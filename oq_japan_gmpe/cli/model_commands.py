"""``models``, ``predict`` and ``compare``."""

import itertools
import sys
import textwrap
import warnings
from argparse import Namespace

import pandas as pd

from oq_japan_gmpe import analysis
from oq_japan_gmpe.analysis.duration import BelowTable
from oq_japan_gmpe.analysis.model import load_model
from oq_japan_gmpe.analysis.prediction import DEFAULT_VS30
from oq_japan_gmpe.cli.figures.trellis import trellis_figures
from oq_japan_gmpe.cli.output import results_folder, save, show
from oq_japan_gmpe.cli.parser import given
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.quantities import GAL_PER_G
from oq_japan_gmpe.tables import write_table

#: M 7, 50 km from a point 30 km deep; the paper takes Kawashima's group 2 and the larger component
FIGURE_9A = {
    "mag": [7.0],
    "distance": [50.0],
    "depth": 30.0,
    "point_source": True,
    "component": "larger",
}


def _geometry(args: Namespace) -> analysis.Geometry:
    return analysis.Geometry(**given(args, "depth", "dip", "rake", "point_source"))


def models(args: Namespace) -> None:
    if args.name is None:
        for row in analysis.list_models().itertuples():
            print(f"{row.model}\n    {row.predicts}; component: {row.component}; needs {row.needs}")
        print("\noq-japan models NAME describes one of these, or any of the engine's.")
        return
    for item, value in analysis.describe(args.name).itertuples(index=False):
        print(textwrap.fill(value, 100, initial_indent=f"{item:13}", subsequent_indent=" " * 15))


def predict(args: Namespace) -> None:
    if args.envelope or args.bracketed is not None:
        table = _durations(args)
    else:
        table = analysis.predict(
            args.model,
            args.mag,
            args.distance,
            args.imt,
            geometry=_geometry(args),
            extras=dict(args.set),
            **given(args, "vs30", "distance_type", "gal"),
        )
    if args.csv:
        write_table(table, sys.stdout)
        return
    show(table)
    ground = f"Vs30 {args.vs30 or DEFAULT_VS30:g} m/s and depth {_geometry(args).depth:g} km"
    print(f"\nDistances in km, sigmas in natural logarithms; {ground} where the model uses them.")


def _durations(args: Namespace) -> pd.DataFrame:
    model = load_model(args.model)
    if type(model.gsim).__name__ != "KawashimaEtAl1985Duration":
        raise InputError("--envelope and --bracketed need the model KawashimaEtAl1985Duration")
    if args.distance_type not in (None, "repi"):
        raise InputError("--envelope and --bracketed take the epicentral distance")
    options = {**model.options, **given(args, "vs30"), **dict(args.set)}
    unit, per_g = ("gal", GAL_PER_G) if args.gal else ("g", 1.0)
    frames = []
    for mag, repi in itertools.product(args.mag, args.distance):
        if args.envelope:
            frame = analysis.acceleration_envelope(mag, repi, **options)
            frame["acceleration"] *= per_g
        else:
            try:
                seconds = analysis.bracketed_duration(args.bracketed / per_g, mag, repi, **options)
            except BelowTable as error:
                if len(args.mag) == len(args.distance) == 1:
                    raise
                warnings.warn(f"M {mag:g} at {repi:g} km: {error}", stacklevel=1)
                seconds = float("nan")
            frame = pd.DataFrame({f"threshold_{unit}": [args.bracketed], "duration_s": seconds})
        frames.append(frame.assign(mag=mag, repi=repi)[["mag", "repi", *frame]])
    return pd.concat(frames).rename(
        columns={"time": "time_s", "acceleration": f"acceleration_{unit}"}
    )


def compare(args: Namespace) -> None:
    if args.fig9a:
        vars(args).update({**FIGURE_9A, **given(args, *FIGURE_9A)})
    geometry = _geometry(args)
    table = analysis.compare(
        args.model,
        geometry=geometry,
        extras=dict(args.set),
        **given(
            args, "component", "vs30", "distance_type", imts="imt", mags="mag", distances="distance"
        ),
    )
    source = "point source" if geometry.point_source else f"dip {geometry.dip:g}°, footwall"
    setting = f"Vs30 {args.vs30 or DEFAULT_VS30:g} m/s, depth {geometry.depth:g} km, {source}"
    with results_folder(args.out) as folder:
        save(folder, {"comparison": table}, trellis_figures(table, setting))
