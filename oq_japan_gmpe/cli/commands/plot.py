"""``oq-japan plot``."""

from argparse import ArgumentParser, Namespace

from oq_japan_gmpe.cli import flags
from oq_japan_gmpe.cli.output import results_folder, save
from oq_japan_gmpe.errors import InputError

SUMMARY = "draw a finished engine calculation"
EXAMPLES = ["-1", "-1 --gal --region 139.4 35.5 140 35.9"]


def add_flags(parser: ArgumentParser) -> None:
    parser.add_argument("calc", help="a calculation ID, -1 for the latest, or a calc_N.hdf5 file")
    flags.many(
        parser, "--site", "the sites to draw, numbered from 0 (default: up to 3 sites)", type=int
    )
    flags.region(parser, "of the maps")
    flags.gal(parser)
    flags.output(parser, "plots", map_formats="png")


def run(args: Namespace) -> None:
    from oq_japan_gmpe import analysis, figures
    from oq_japan_gmpe.analysis.gal import calculation_in_gal
    from oq_japan_gmpe.analysis.results.exports import export
    from oq_japan_gmpe.analysis.results.maps import calculation_maps
    from oq_japan_gmpe.places import checked_region

    calculation, formats = analysis.Calculation(args.calc), set(args.format or ["png"])
    if args.region:
        calculation.region = checked_region(args.region)
    if args.gal:
        calculation = calculation_in_gal(calculation)
    with results_folder(args.out, [args.calc], args.command) as folder:
        if wanted := sorted(formats.intersection(flags.MAP_FORMATS)):
            if not (maps := calculation_maps(calculation)):
                raise InputError(f"--format {wanted[0]} is for maps, and this calculation has none")
            for name, site_values in maps.items():
                export(site_values, formats, folder, name)
        if formats.intersection(flags.PICTURE_FORMATS):
            save(folder, {}, figures.draw_calculation(calculation, args.site), formats)
