"""``residuals``, ``measure`` and ``fit``. Each imports only what it uses: the engine is slow."""

import sys
from argparse import Namespace

from oq_japan_gmpe.cli.output import results_folder, save, show
from oq_japan_gmpe.cli.parser import given
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.options import number
from oq_japan_gmpe.progress import log


def residuals(args: Namespace) -> None:
    from oq_japan_gmpe import analysis
    from oq_japan_gmpe.cli.figures.residuals import residual_figures

    rows = given(args, "include_out_of_range", "max_distance", events="event")
    result = analysis.residuals(args.flatfile, args.model, args.imt, extras=dict(args.set), **rows)
    with results_folder(args.out, [args.flatfile]) as folder:
        save(folder, result._asdict(), residual_figures(result.residuals))
        show(result.ranking[["imt", "model", "count", "events", "bias", "tau", "phi", "llh"]])


def measure(args: Namespace) -> int:
    from oq_japan_gmpe import records
    from oq_japan_gmpe.cli.figures.rose import rose_figure

    settings = records.Settings(**given(args, "band", "periods", "undamped_sv", dampings="damping"))
    count, problems = records.measure_files(
        args.path, args.out, settings, **given(args, "stations", "sensor", "workers")
    )
    for problem in problems:
        print(f"oq-japan: error: {' '.join(problem.split())}", file=sys.stderr)
    if count:
        skipped = f", with {len(problems)} problems" if problems else ""
        print(f"Wrote {count} records to {args.out}{skipped}")
        log.info("Headers give no fault, so rrup and rjb are those of a point source")
    if count and args.summary:
        summary = records.summarise(args.out)
        with results_folder(args.summary, [args.out, args.stations]) as folder:
            save(folder, summary._asdict(), [("directivity", rose_figure(summary))])
            show(summary.ratios[summary.ratios["imt"].str.startswith("PG")])
            show(summary.uniformity)
    return 1 if problems else 0


def fit(args: Namespace) -> None:
    from oq_japan_gmpe import analysis
    from oq_japan_gmpe.cli.figures.stations import station_figures

    if args.component and not args.form:
        raise InputError("--component goes with --form; station terms are of the larger component")
    limit = int(number("--plot-stations", args.plot_stations))
    with results_folder(args.out, [args.flatfile]) as folder:
        if args.form:
            options = given(args, "component", "max_distance")
            coefficients = analysis.fit_form(args.flatfile, args.form, args.imt, **options)
            save(folder, {"coefficients": coefficients})
        else:
            rows = given(args, "include_out_of_range", "max_distance")
            result = analysis.fit(args.flatfile, args.imt, refit=args.refit, **rows)
            coefficients = result.coefficients
            save(folder, result._asdict(), station_figures(result.site_spectra(), limit))
            if args.cross_validate:
                checks = analysis.cross_validate(args.flatfile, args.imt, **rows)
                save(folder, {"cross_validation": checks})
                show(checks)
        show(coefficients[[name for name in coefficients if not name.startswith("se_")]])
