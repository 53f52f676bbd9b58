"""What is selected, filled and said between a file and a model."""

import warnings

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, figures
from oq_japan_gmpe.analysis import (
    Reading,
    Selectors,
    fit,
    fit_form,
    open_flatfile,
    residuals,
    write_flatfile,
)
from tests import jobs, relations
from tests.files.test_layouts import CASES, ESM, saved
from tests.helpers import GAL
from tests.notes import codes, matches, noted
from tests.release.surface import FLATFILE

KAWASHIMA = "KawashimaEtAl1984"
ROWS = pd.DataFrame(
    {
        "event": ["a", "a", "b", "b", "c"],
        "station": ["1", "2", "1", "2", "1"],
        "date": ["2001-03-24"] * 2 + ["2001-12-31"] * 2 + [None],
        "mag": [7, 7, np.nan, np.nan, 5],
        "mag_jma": [7.3, 7.3, 6, 6, 5.2],
        "hypo_depth": [40, 40, 30, 30, 10],
        "repi": [30, 100, 40, 120, 20],
        "vs30": 400,
        "rake": 0,
        "PGA_h1": 0.1,
        "PGA_h2": 0.1,
    }
)


def counted(account, kind, **values):
    """The rows of the notes with this code or action, and these values."""
    return sum(one.rows for one in account.having(kind) if matches(one, **values))


@pytest.mark.parametrize(
    "select, kept",
    [
        ({"min_mag": 6}, [0, 1, 2, 3]),
        ({"max_mag": 7, "min_mag": 6.5}, [0, 1]),
        ({"min_depth": 20, "max_depth": 30}, [2, 3]),
        ({"since": "2001-04"}, [2, 3]),
        ({"until": 2001}, [0, 1, 2, 3]),
        ({"since": "2001-03-24", "until": "2001-03-24"}, [0, 1]),
        ({"min_distance": 30, "max_distance": 40}, [0, 2]),
        ({"max_distance": 40, "distance_type": "rhypo"}, [4]),
        ({"events": ["c", "a"]}, [0, 1, 4]),
    ],
)
def test_selectors_and_their_account(select, kept):
    table = open_flatfile(ROWS, select=Selectors(**select))
    assert list(table.frame.index) == kept
    assert counted(table.account, "dropped") == len(ROWS) - len(kept)


def test_the_predicted_level_selects_whatever_was_recorded():
    cases = ROWS.assign(mag=ROWS["mag_jma"]).to_dict("records")
    medians = np.array([relations.horizontal("PGA", 0, case, {})[0] / GAL for case in cases])
    level = np.sort(medians)[1:3].mean()
    select = Selectors(min_predicted=(KAWASHIMA, "pga", level))
    table = open_flatfile(ROWS.assign(PGA_h1=[1e-4, 1, 1, 1, 1]), select=select)
    assert list(table.frame.index) == list(np.flatnonzero(medians > level))


def test_selecting_by_a_model_does_not_use_up_its_warnings():
    select = Selectors(min_predicted=(KAWASHIMA, "PGA", 1e-6))
    with noted("outside_data", says="magnitude 8.5 is outside the data range"):
        rows = ROWS.assign(mag_jma=8.5)
        residuals(rows, [KAWASHIMA], "PGA", select=select, include_out_of_range=True)


@pytest.mark.parametrize(
    "select, message",
    [
        ({"since": "24/3/2001"}, "not a date such as"),
        ({"min_mag": 9}, "no row is left: dropped .5 rows.: magnitude .* below 9"),
        ({"events": ["aa"]}, "no event aa .did you mean a"),
    ],
)
def test_selectors_that_cannot_be_met(select, message):
    with pytest.raises(InputError, match=message):
        open_flatfile(ROWS, select=Selectors(**select))


def test_fits_take_the_same_selectors():
    rows = pd.read_csv(FLATFILE)
    wanted = rows[rows["hypo_depth"] <= 45]
    select = Selectors(max_depth=45)
    assert 0 < len(wanted) < len(rows)
    for call in (
        lambda *a, **k: fit(*a, **k).coefficients,
        lambda f, **k: fit_form(f, "kawashima", **k),
    ):
        pd.testing.assert_frame_equal(call(FLATFILE, select=select), call(wanted))


def test_a_missing_rrup_drops_no_row():
    result = residuals(CASES / "sparse_rrup.csv", KAWASHIMA, "PGA", max_distance=300)
    assert result.ranking["count"].item() == 6
    assert counted(result.account, "distance_stands_in", other="repi", wanted="rrup") == 4
    near = residuals(CASES / "sparse_rrup.csv", KAWASHIMA, "PGA", max_distance=55).residuals
    assert list(near["row"]) == [2, 3, 4, 5, 6]


def test_point_source_distances_fill_only_the_gaps():
    rows = ROWS[:3].assign(
        repi=[30, np.nan, np.nan], rhypo=[np.nan, np.nan, 50], rrup=[9, np.nan, np.nan]
    )
    place = {"hypo_lon": 139, "hypo_lat": 35, "lon": 139, "lat": [35.1, 35.5, np.nan]}
    with noted("large_point_source", name="rrup", mag=7):
        table = open_flatfile(rows.assign(**place))
    assert list(table.frame["rjb"]) == pytest.approx([30, jobs.REPI, 40], rel=1e-5)
    assert list(table.frame["rrup"]) == pytest.approx([9, np.hypot(jobs.REPI, 40), 50], rel=1e-5)
    assert counted(table.account, "filled", name="rrup") == 2


@pytest.mark.usefixtures("as_command")
def test_a_rupture_gives_a_station_file_its_earthquake(tmp_path):
    path = saved(
        tmp_path,
        "STATION_ID,LONGITUDE,LATITUDE,STATION_TYPE,VS30,PGA_VALUE,PGA_LN_SIGMA,SA(1.0)_VALUE\n"
        "A,139,35.5,seismic,400,0.1,0,0.2\nB,139,34,seismic,400,0.05,0,0.1\n"
        "C,139,35.1,macroseismic,400,0.9,0.8,0.9\n",
    )
    with pytest.raises(InputError, match="--rupture FILE"):
        open_flatfile(path)
    reading = Reading(rupture=saved(tmp_path, jobs.nrml(jobs.RUPTURE), "quake.xml"))
    rows = open_flatfile(path, reading=reading).frame
    assert (
        rows[["event", "mag", "rake", "hypo_depth"]].to_numpy().tolist()
        == [["quake", 7, 90, 20]] * 2
    )
    repi = jobs.REPI * np.array([1, 2])
    assert list(rows["repi"]) == pytest.approx(repi, rel=1e-5)
    assert list(rows["rrup"]) == pytest.approx(np.hypot(repi, 20), rel=0.005)
    assert (list(rows["PGA_larger"]), list(rows["PSA(1.0)_larger"])) == ([0.1, 0.05], [0.2, 0.1])
    with pytest.raises(InputError, match="has 3 earthquakes"):
        open_flatfile(ROWS.assign(lon=139, lat=35), reading=reading)


def test_a_table_of_stations_comes_first_and_set_fills_what_is_left(tmp_path):
    reading = Reading(stations=saved(tmp_path, "station,vs30\n1,250\n"))
    rows = ROWS.assign(vs30=[400, 500, 0.3, np.nan, np.nan])
    parts = residuals(rows, KAWASHIMA, "PGA", reading=reading, extras={"vs30": 700}).residuals
    assert list(parts["vs30"]) == [250, 500, 250, 700, 250]


@pytest.mark.parametrize("column, value", [("rake", 999), ("PGA_v", -3), ("rake", "unknown")])
def test_an_impossible_value_stops_only_a_model_that_reads_it(column, value):
    rows = ROWS.assign(PGA_v=0.05).astype({column: object})
    rows.loc[3, column] = value
    result = residuals(rows, KAWASHIMA, "PGA")
    assert result.ranking["count"].item() == 5
    assert counted(result.account, "impossible_values", says=f"row 3, column {column}") == 1
    reader = "ZhaoEtAl2006Asc" if column == "rake" else "KawashimaEtAl1985Vertical"
    with pytest.raises(InputError, match=f"row 3, column {column}"):
        residuals(rows, reader, "PGA")
    assert residuals(rows, reader, "PGA", events=["a", "c"]).ranking["count"].item() == 3


@pytest.mark.usefixtures("as_command")
def test_a_missing_input_names_its_flag():
    with pytest.raises(InputError, match="no column rake.*--set rake=VALUE"):
        residuals(ROWS.drop(columns="rake"), "ZhaoEtAl2006Asc", "PGA")


@pytest.mark.parametrize(
    "case, imt, unit",
    [
        ("weak_percent_g", "PGA", "%g"),
        ("weak_percent_g", "PGV", "m/s"),
        ("strong_percent_g", "PGA", "%g"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_the_likely_unit_is_named_and_mends_the_run(case, imt, unit):
    with pytest.raises(InputError, match=f"say --unit {imt}={unit}"):
        residuals(CASES / f"{case}.csv", KAWASHIMA, imt)
    result = residuals(
        CASES / f"{case}.csv", KAWASHIMA, imt, reading=Reading(units=f"{imt}={unit}")
    )
    assert abs(result.ranking["bias"].item()) < 1.5


def test_one_file_in_a_wrong_unit_is_not_hidden_by_another():
    with pytest.raises(InputError, match="weak_percent_g.csv: the values of PGA"):
        residuals([ROWS, CASES / "weak_percent_g.csv"], KAWASHIMA, "PGA")


def test_what_is_open_can_be_drawn():
    by_distance, *_ = figures.draw_flatfile(open_flatfile(ROWS[1:3]))["coverage"].axes
    assert by_distance.collections[0].get_offsets().tolist() == [[100, 7], [40, 6]]


def test_a_stated_unit_is_doubted_but_not_refused():
    with noted("unit_doubtful"):
        residuals(CASES / "weak_percent_g.csv", KAWASHIMA, "PGA", reading=Reading(units="g"))


def test_a_magnitude_that_stands_in_is_counted():
    account = residuals(
        ROWS.assign(mag_jma=[7.3, np.nan, 6, 6, 5]), [KAWASHIMA, "Kanno2006Shallow"], "PGA"
    ).account
    assert counted(account, "magnitude_stands_in", other="Mw") == 1
    assert counted(account, "magnitude_stands_in", other="jma_magnitude") == 2
    copied = residuals(ROWS.assign(mag=ROWS["mag_jma"]), "Kanno2006Shallow", "PGA").account
    assert counted(copied, "magnitude_stands_in", other="jma_magnitude") == 5
    mostly = ROWS.assign(mag=[6.9, 6, 6, 6, 5], mag_jma=[7.3, 6, 6, 6, 5])
    assert (
        counted(
            residuals(mostly, "Kanno2006Shallow", "PGA").account,
            "magnitude_stands_in",
            other="jma_magnitude",
        )
        == 4
    )


def test_each_model_gets_its_own_kind_of_acceleration_or_is_told():
    both = ROWS.assign(**{"SA(3.0)_larger": 0.02, "PSA(3.0)_rotd50": [0.01] * 4 + [np.nan]})
    with noted(
        "spectra_of_other_kind",
        held="absolute",
        model="BooreEtAl2014",
        says=r"\(1 row\): the file's absolute .* of BooreEtAl2014",
    ):
        result = residuals(both, ["MolasYamazaki1996", "BooreEtAl2014"], "SA(3.0)")
    observed = result.residuals["observed"].to_numpy().reshape(2, 5)
    assert (list(observed[0]), list(observed[1, :4])) == ([0.02] * 5, [0.01] * 4)
    with noted("spectra_of_other_kind", 4, held="pseudo", model="MolasYamazaki1996"):
        residuals(both.drop(columns="SA(3.0)_larger"), "MolasYamazaki1996", "SA(3.0)")


def test_usable_periods_screen_spectra_alone():
    limits = {
        "shortest_usable_period": [0.5, 0, 0, 0, 0],
        "longest_usable_period": [9, 1, 0.9, np.nan, 9],
    }
    rows = ROWS.assign(**limits, **{"SA(0.3)_larger": 0.1, "PSA(1.0)_larger": 0.1})
    parts = residuals(rows, KAWASHIMA, ["PGA", "SA(0.3)", "SA(1.0)"]).residuals
    used = parts.groupby("imt")["row"].agg(list).to_dict()
    assert used == {"PGA": [0, 1, 2, 3, 4], "SA(0.3)": [1, 2, 3, 4], "SA(1.0)": [0, 1, 3, 4]}


def test_a_flag_costs_only_what_it_spoils():
    durations = {"RSD595_h1": 9.0, "RSD595_h2": 16.0, "IA_h1": 0.1, "IA_h2": 0.4, "ztor": 2}
    rows = ROWS.assign(**durations, PGA_v=0.05, flags=["clipped_v", "second_event", "", "", ""])

    def used(model, imt, **select):
        parts = residuals(rows, model, imt, select=Selectors(**select)).residuals
        return dict(zip(parts["row"], parts["observed"].round(9), strict=True))

    assert list(used(KAWASHIMA, "PGA")) == [0, 1, 2, 3, 4]
    assert list(used("KawashimaEtAl1985Vertical", "PGA")) == [1, 2, 3, 4]
    assert used("BommerEtAl2009RSD", "RSD595") == dict.fromkeys([0, 2, 3, 4], 12)
    assert used("TravasarouEtAl2003", "IA", include_flagged=True) == dict.fromkeys(range(5), 0.2)
    assert counted(open_flatfile(rows).account, "flagged_dropped", imt="RSD595") == 1


@pytest.mark.parametrize(
    "model, band, warns",
    [
        (KAWASHIMA, (0.1, 50), True),
        (KAWASHIMA, (np.nan, np.nan), True),
        (KAWASHIMA, (0.333333, 12), False),
        ("Kanno2006Shallow", (0.333333, 12), True),
        ("Kanno2006Shallow", (0.1, 50), False),
    ],
)
def test_the_band(model, band, warns):
    rows = ROWS.assign(PGV_larger=5.0, band_low=band[0], band_high=band[1])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        residuals(rows, model, "PGV")
    assert (
        any(code.endswith("_band") or code == "band_passed_records" for code in codes(caught))
        == warns
    )


def test_what_is_written_reads_back_the_same(tmp_path):
    inputs = [saved(tmp_path, ESM), ROWS.assign(JMA=4.5, flags="clipped_h1")]
    write_flatfile(inputs, tmp_path / "ours.csv")
    select = Selectors(include_flagged=True)
    direct, again = (
        open_flatfile(one, select=select).frame for one in (inputs, tmp_path / "ours.csv")
    )
    pd.testing.assert_frame_equal(
        again.reset_index(drop=True), direct.reset_index(drop=True), check_like=True, rtol=1e-5
    )
    parts = residuals(inputs, KAWASHIMA, "PGA", select=select).residuals
    assert list(parts["row"]) == [2, 3, 0, 1, 2, 3, 4]
    assert list(parts["file"]) == [str(inputs[0])] * 2 + ["the DataFrame"] * 5
