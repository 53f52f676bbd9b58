"""The commands and their flags. Imports only the standard library, so that help is instant."""

import argparse
from typing import Any, NoReturn

from oq_japan_gmpe import __version__

DEMOS = ("tokyo_psha", "kobe_shakemap", "model_comparison", "tokachi_oki", "site_specific")
_COMPONENTS = ("resultant", "larger", "average", "geometric_mean")
_DISTANCES = ("rrup", "rjb", "repi", "rhypo")
_FORMS = ("kawashima", "kawashima-by-group", "shino-katayama")
_MODEL_HELP = 'any model that the engine knows, as Name or "Name(option=value, ...)"'


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _assignment(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float({"true": "1", "false": "0"}.get(value.lower(), value))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=NUMBER, not {text!r}") from None


def _band(text: str) -> str | tuple[float, float]:
    if text in ("default", "kawashima"):
        return text
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise argparse.ArgumentTypeError("expected default, kawashima or LOW,HIGH in Hz") from None
    return low, high


def _many(parser: argparse.ArgumentParser, flag: str, help: str, **details: Any) -> None:
    """A flag that takes several values, or may be repeated."""
    parser.add_argument(flag, nargs="+", action="extend", help=help, **details)


def _models_and_imts(parser: argparse.ArgumentParser, imt_default: str = "") -> None:
    parser.add_argument("--model", action="append", required=True, help=f"{_MODEL_HELP}; repeat it")
    default = f" (default {imt_default})" if imt_default else ""
    _many(parser, "--imt", f'such as PGA or "SA(1.0)"{default}', required=not imt_default)
    _extras(parser)


def _extras(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--set",
        type=_assignment,
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="any other input that a model needs, such as z1pt0=100; repeat it",
    )


def _rupture_and_site(parser: argparse.ArgumentParser, with_depth: bool = True) -> None:
    parser.add_argument("--vs30", type=float, help="m/s (default 400)")
    if with_depth:
        parser.add_argument("--depth", type=float, help="of the hypocentre, km (default 15)")
    parser.add_argument("--dip", type=float, help="degrees (default 90)")
    parser.add_argument("--rake", type=float, help="degrees (default 0)")
    parser.add_argument("--point-source", action="store_true", default=None, help="no extent")


def _row_choice(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("flatfile", help="CSV with one row per record")
    parser.add_argument(
        "--include-out-of-range", action="store_true", help="also use rows beyond a model's data"
    )
    parser.add_argument("--max-distance", type=float, metavar="KM", help="use only nearer rows")
    _output(parser)


def _output(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    suffix = f" (default {default})" if default else ""
    parser.add_argument(
        "--out", default=default, required=not default, metavar="DIR", help=f"for results{suffix}"
    )


def _models(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", help="one model to describe, ours or the engine's")


def _predict(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", help=_MODEL_HELP)
    _many(parser, "--mag", "magnitudes", type=float, required=True)
    _many(parser, "--distance", "km, in the model's own measure", type=float, required=True)
    parser.add_argument("--distance-type", choices=_DISTANCES, help="give another measure instead")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--imt", nargs="+", action="extend", help="default: the peaks and spectra")
    what.add_argument("--envelope", action="store_true", help="the acceleration envelope")
    what.add_argument(
        "--bracketed", type=float, metavar="LEVEL", help="duration above LEVEL g (gal with --gal)"
    )
    _rupture_and_site(parser)
    _extras(parser)
    parser.add_argument("--gal", action="store_true", help="accelerations in gal, not g")
    parser.add_argument("--csv", action="store_true", help="print CSV, not a table")


def _compare(parser: argparse.ArgumentParser) -> None:
    _models_and_imts(parser, "SA(0.2) and SA(1.0)")
    _many(parser, "--mag", "one panel each (default 6 7 8)", type=float)
    _many(parser, "--distance", "km, one panel each (default 30 100)", type=float)
    parser.add_argument("--distance-type", choices=_DISTANCES, help="default rrup")
    parser.add_argument("--component", choices=_COMPONENTS, help="default geometric_mean")
    parser.add_argument(
        "--fig9a", action="store_true", help="the case of Molas and Yamazaki's Fig. 9(a)"
    )
    _rupture_and_site(parser)
    _output(parser, "comparison")


def _shakemap(parser: argparse.ArgumentParser) -> None:
    _models_and_imts(parser)
    parser.add_argument("--mag", type=float, help="magnitude")
    parser.add_argument(
        "--hypocentre", type=float, nargs=3, metavar=("LON", "LAT", "DEPTH"), help="degrees and km"
    )
    parser.add_argument("--strike", type=float, help="degrees (default 0)")
    _rupture_and_site(parser, with_depth=False)
    parser.add_argument("--rupture", metavar="XML", help="an NRML rupture, instead of the above")
    parser.add_argument("--site-model", metavar="CSV", help="lon, lat, vs30, instead of a grid")
    parser.add_argument("--radius", type=float, help="km of grid around the rupture (default 100)")
    parser.add_argument("--spacing", type=float, help="km (default: 100 steps across the grid)")
    parser.add_argument(
        "--component", choices=_COMPONENTS, help="default: geometric_mean if the models differ"
    )
    _output(parser, "shakemap")


def _plot(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("calc", help="a calculation ID, -1 for the latest, or a calc_N.hdf5 file")
    _many(parser, "--site", "site numbers, from 0 (default: up to 3)", type=int)
    _output(parser, "plots")


def _residuals(parser: argparse.ArgumentParser) -> None:
    _row_choice(parser)
    _many(parser, "--event", "use only these earthquakes")
    _models_and_imts(parser)


def _measure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("path", nargs="+", help="K-NET, KiK-net or JMA files, folders or archives")
    parser.add_argument("--out", required=True, metavar="FLATFILE", help="the CSV to write")
    parser.add_argument(
        "--stations", metavar="CSV", help="station, with vs30, site_class, lon, lat"
    )
    parser.add_argument("--sensor", choices=("surface", "borehole"), default="surface")
    parser.add_argument(
        "--band", type=_band, help="default (above 0.1 Hz), kawashima (1/3-12 Hz) or LOW,HIGH"
    )
    _many(parser, "--periods", "s (default: the papers', 0.05 to 10)", type=float)
    _many(parser, "--damping", "per cent (default 5)", type=float)
    parser.add_argument("--undamped-sv", action="store_true", help="add undamped SV, 2 to 20 s")
    parser.add_argument("--summary", metavar="DIR", help="also write Ansary's ratios and rose")
    parser.add_argument("--workers", type=int, help="default: one per core")


def _fit(parser: argparse.ArgumentParser) -> None:
    _row_choice(parser)
    _many(parser, "--imt", "default: all in the file that the form covers")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--refit", action="store_true", help="estimate the coefficients too")
    what.add_argument(
        "--cross-validate", action="store_true", help="also leave out each earthquake in turn"
    )
    what.add_argument(
        "--form",
        choices=_FORMS,
        help="fit another paper's equation instead",
    )
    parser.add_argument(
        "--component",
        choices=(*_COMPONENTS, "random", "vertical"),
        help="with --form (default: the paper's)",
    )
    parser.add_argument(
        "--plot-stations",
        type=int,
        default=96,
        metavar="N",
        help="draw the N best-recorded stations (default 96)",
    )


def _demo(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="*", help=f"{', '.join(DEMOS)} or all; none lists them")
    _output(parser, "oq-japan-demos")


#: Each command's flags, the module that runs it, its summary and its examples
_COMMANDS = {
    "models": (
        _models,
        "model_commands",
        "list the models, or describe one",
        ["", "MolasYamazaki1996"],
    ),
    "predict": (
        _predict,
        "model_commands",
        "print medians and sigmas",
        [
            "KawashimaEtAl1984 --mag 7 --distance 50 --vs30 300 --gal",
            "KawashimaEtAl1985Duration --mag 7 --distance 50 --bracketed 0.05",
        ],
    ),
    "compare": (
        _compare,
        "model_commands",
        "draw trellis plots of several models",
        ["--model MolasYamazaki1996 --model KawashimaEtAl1984 --model ZhaoEtAl2006Asc"],
    ),
    "shakemap": (
        _shakemap,
        "engine_commands",
        "map a scenario with the engine",
        ["--model KawashimaEtAl1984 --imt PGA --mag 7.3 --hypocentre 135.04 34.6 16"],
    ),
    "plot": (_plot, "engine_commands", "draw a finished engine calculation", ["-1"]),
    "residuals": (
        _residuals,
        "record_commands",
        "rank models against a flatfile",
        ["flatfile.csv --model KawashimaEtAl1984 --model Kanno2006Shallow --imt PGA --out fits"],
    ),
    "measure": (
        _measure,
        "record_commands",
        "turn accelerograms into a flatfile",
        ["downloads --stations vs30.csv --out flatfile.csv"],
    ),
    "fit": (
        _fit,
        "record_commands",
        "estimate station terms or coefficients",
        ["flatfile.csv --out terms", "flatfile.csv --refit --out refit"],
    ),
    "demo": (_demo, "engine_commands", "copy out a demo and run it", ["tokyo_psha kobe_shakemap"]),
}


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""

    def examples(lines: list[str]) -> dict[str, Any]:
        epilog = "examples:\n" + "\n".join(f"  oq-japan {line}".rstrip() for line in lines)
        return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter}

    parser = _Parser(
        prog="oq-japan",
        description="Japanese strong-motion relations in OpenQuake.",
        **examples([f"{name} {_COMMANDS[name][3][0]}" for name in ("models", "predict", "demo")]),
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_flags, module, summary, lines) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,  # an abbreviation would break when a later flag shares it
            **examples([f"{name} {line}" for line in lines]),
        )
        add_flags(command)
        command.set_defaults(module=module)
    return parser


def given(args: argparse.Namespace, *names: str, **renamed: str) -> dict[str, Any]:
    """The flags that the user set, as keywords, so that defaults stand only in the API."""
    flags = {**{name: name for name in names}, **renamed}
    values = {keyword: getattr(args, flag, None) for keyword, flag in flags.items()}
    return {keyword: value for keyword, value in values.items() if value is not None}
