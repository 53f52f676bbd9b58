"""The least-squares forms of Kawashima et al. and of Shino and Katayama, fitted to a flatfile."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.common.quantities import (
    DURATIONS,
    Quantity,
    paper_units_per_engine_unit,
    parse_quantity,
)
from oq_japan_gmpe.empirical.flatfiles.opening import open_flatfile, with_released_keywords
from oq_japan_gmpe.empirical.flatfiles.selection import require_columns, state_sources
from oq_japan_gmpe.empirical.flatfiles.selectors import Selectors
from oq_japan_gmpe.empirical.regression.least_squares import (
    FEW,
    Inseparable,
    clustered_variances,
    solve,
)
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.flatfile import Flatfile, Reading, Source, observed, quantities_in
from oq_japan_gmpe.gsim import kawashima_1985_vertical, shino_katayama_1988
from oq_japan_gmpe.gsim.common.ground_groups import GROUPS, group_membership
from oq_japan_gmpe.gsim.common.linear_form import SYMBOLS
from oq_japan_gmpe.models.evaluation import normalise_imts
from oq_japan_gmpe.notes import note

FORMS = ("kawashima", "kawashima-by-group", "shino-katayama")
FORM_INPUTS = ("mag", "repi", "vs30", "site_class")
FIT_COMPONENTS = ("resultant", "larger", "average", "geometric_mean", "random", "vertical")


class _Problem(NamedTuple):
    imt: Quantity
    component: str
    #: One column for each coefficient that has data
    design: pd.DataFrame
    log_y: np.ndarray


def fit_form(
    flatfile: Source | Flatfile,
    form: str,
    imts: Sequence[str] | None = None,
    *,
    component: str | None = None,
    max_distance: float | None = None,
    extras: Mapping[str, Any] | None = None,
    reading: Reading | None = None,
    select: Selectors | None = None,
) -> pd.DataFrame:
    """
    One row of coefficients, standard errors and sigma (log10) per IMT, in the papers' units.

    - ``"kawashima"``: log X = log a + b M + c log(Δ + 30), with a and b by ground group, and
      c common to the groups and to all periods of a spectrum (Eqs. 2 and 5).
    - ``"kawashima-by-group"``: c by group and IMT too (Eqs. 1 and 4, and the durations).
    - ``"shino-katayama"``: log SV = α − β log Δ + γ M + δ D1 + ε D2, from ``site_class``.

    ``component`` defaults to the paper's: the resultant for Kawashima's amplitudes, and
    otherwise ``"random"``, where each horizontal is an observation.
    """
    choice("form", form, FORMS)
    names = normalise_imts(imts) or None
    select = with_released_keywords(select, max_distance)
    table = open_flatfile(
        flatfile, names, FORM_INPUTS, reading=reading, select=select, extras=extras
    )
    quantities = [parse_quantity(name) for name in names] if names else _usual_imts(table, form)
    predictors = (
        _shino_design(table) if form == "shino-katayama" else _kawashima_design(table, form)
    )

    together: dict[object, list[_Problem]] = {}
    for quantity in quantities:
        by_component = form == "shino-katayama" or quantity.family in DURATIONS
        usual = "random" if by_component else "resultant"
        used = choice("component", component or usual, FIT_COMPONENTS)
        found = observed(table, str(quantity), used)
        found = found[found.index.isin(predictors.index)]
        if found.empty:
            raise InputError(f"{table.path}: no row has all that {quantity} ({used}) needs")
        lacking = len(table.frame) - found.index.nunique()
        note("lacking_for_form", lacking, imt=quantity)
        state_sources(table, str(quantity), found, "absolute", "this form")
        design = predictors.loc[found.index]
        log_y = np.log10(found["observed"].to_numpy() * paper_units_per_engine_unit(quantity))
        shares_c = form == "kawashima" and quantity.family not in DURATIONS
        problem = _Problem(quantity, used, design.loc[:, design.any()], log_y)
        key = (quantity.family, quantity.damping) if shares_c else quantity
        together.setdefault(key, []).append(problem)
    rows = [row for problems in together.values() for row in _solve_together(problems, table)]
    estimates = [*predictors, "sigma", *(f"se_{name}" for name in predictors)]
    return pd.DataFrame(rows, columns=["imt", "component", "observations", *estimates])


def _usual_imts(table: Flatfile, form: str) -> list[Quantity]:
    present = quantities_in(table)
    if form == "shino-katayama":
        present = [one for one in present if one.family == "SV" and one.damping == 0]
    else:
        families = ("PGA", "PGV", "PGD", "SA", *(DURATIONS if form == "kawashima-by-group" else ()))
        present = [one for one in present if one.family in families]
    if not present:
        example = "SV(10.0@0%)_h1" if form == "shino-katayama" else "PGA_h1"
        raise InputError(f"{table.path}: no columns such as {example}; name the IMTs to fit")
    return present


def _complete_rows(table: Flatfile, site_column: str) -> pd.DataFrame:
    needed, jma = ["mag", "repi", site_column], table.column("mag_jma")
    table.require_sound(["mag_jma", "repi", site_column])
    table.require_sound(["mag"], jma.index[jma.isna()])
    rows = table.frame.assign(mag=jma.fillna(table.column("mag")))
    require_columns(table, rows, needed, "this form")
    rows = rows[needed].dropna()
    lacking = jma[rows.index].isna().sum()
    note("form_takes_jma", len(rows) - lacking)
    note("form_takes_mw", lacking)
    return rows


def _kawashima_design(table: Flatfile, form: str) -> pd.DataFrame:
    rows = _complete_rows(table, "vs30")
    mag, repi, vs30 = rows.to_numpy().T
    terms = kawashima_1985_vertical.equation(SYMBOLS, M=mag, delta=repi).factors
    members = dict(zip(GROUPS, group_membership("vs30", vs30), strict=True))
    columns = {
        f"{name}{group}": x * members[group] for name, x in terms.items() for group in GROUPS
    }
    design = pd.DataFrame(columns, index=rows.index)
    if form == "kawashima":
        design["c"] = sum(design.pop(f"c{group}") for group in GROUPS)
    return design


def _shino_design(table: Flatfile) -> pd.DataFrame:
    rows = _complete_rows(table, "site_class")
    checked = replace(table, frame=rows)
    checked.require("site_class", rows["site_class"].isin([1, 2, 3]), "the classes are 1, 2 and 3")
    checked.require("repi", rows["repi"] > 0, "this form takes its logarithm")
    if not (rows["site_class"] == 3).any():
        raise Inseparable(f"{table.path}: no site is in class 3, to which the others are relative")
    mag, repi, site_class = rows.to_numpy().T
    terms = shino_katayama_1988.equation(SYMBOLS, M=mag, delta=repi).factors
    classes = {"delta": site_class == 1, "epsilon": site_class == 2}  # Table 4
    return pd.DataFrame({**terms, **classes}, index=rows.index, dtype=float)


def _solve_together(problems: list[_Problem], table: Flatfile) -> list[dict[str, object]]:
    """Least squares in which a column ``c``, if there is one, is common to all the problems."""
    own = [problem.design.drop(columns="c", errors="ignore") for problem in problems]
    blocks = [sparse.block_diag([sparse.csr_matrix(part.to_numpy()) for part in own])]
    has_common = "c" in problems[0].design
    if has_common:
        blocks.append(np.concatenate([problem.design[["c"]] for problem in problems]))
    design = sparse.hstack(blocks)
    try:
        if any(len(problem.design) <= problem.design.shape[1] for problem in problems):
            raise Inseparable("there are no more records than coefficients")
        solution = solve(design, np.concatenate([one.log_y for one in problems]))
    except Inseparable as error:
        raise Inseparable(
            f"{problems[0].imt}: the data cannot separate the terms: {error}; every group of "
            "sites needs several magnitudes and distances"
        ) from None

    # A record's periods and components share their errors, as do an earthquake's or a station's.
    records = table.frame.loc[np.concatenate([problem.design.index for problem in problems])]
    events, stations = (pd.factorize(records[name])[0] for name in ("event", "station"))
    errors = np.sqrt(clustered_variances(design, solution.residuals, events, stations))
    if events.max() + 1 < FEW:
        note("few_events_for_errors", events=events.max() + 1)

    results: list[dict[str, object]] = []
    first_row = first_column = 0
    for problem, part in zip(problems, own, strict=True):
        count, width = part.shape
        columns = [*range(first_column, first_column + width), *([-1] if has_common else [])]
        squares = np.sum(solution.residuals[first_row : first_row + count] ** 2)
        sigma = np.sqrt(squares / (count - len(columns)))
        row: dict[str, object] = {"imt": str(problem.imt), "component": problem.component}
        for name, column in zip(problem.design, columns, strict=True):
            row[name] = solution.estimates[column]
            row[f"se_{name}"] = errors[column]
        results.append({**row, "observations": count, "sigma": sigma})
        first_row, first_column = first_row + count, first_column + width
    return results
