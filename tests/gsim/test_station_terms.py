import pickle
import warnings

import numpy as np
import pytest

from oq_japan_gmpe import InputError, MolasYamazaki1996
from tests.helpers import evaluate, median
from tests.notes import noted

#: Format 1 as released. Every later release must read this text.
FORMAT_1 = """format_version,station,lon,lat,imt,term_log10,se_log10,records
1,0012,139.5,35.5,SA(0.5),0.2,0.05,20
1,0012,139.5,35.5,SA(0.75),0.4,0.05,20
1,0012,139.5,35.5,SA(2.0),0.1,0.05,20
1,B,140.0,36.0,SA(0.5),-0.1,0.1,4
"""


def model(tmp_path, text=FORMAT_1, **options):
    path = tmp_path / "terms.csv"
    path.write_text(text)
    return MolasYamazaki1996(station_terms_file=str(path), **options)


def terms(gsim, imt, lon, lat):
    return np.log10(median(gsim, imt, lon=lon, lat=lat) / median(MolasYamazaki1996(), imt))


def test_sites_match_within_the_tolerance(tmp_path):
    lats = 35.5 + np.array([0, 0.09, 0.11, 0.9]) / 111.195  # km north of the station
    assert terms(model(tmp_path), "SA(0.5)", 139.5, lats) == pytest.approx([0.2, 0.2, 0, 0])
    wider = model(tmp_path, station_tolerance=1.0)
    assert terms(wider, "SA(0.5)", 139.5, lats) == pytest.approx([0.2] * 4)


def test_a_pickled_model_no_longer_needs_its_file(tmp_path):
    pickled = pickle.dumps(model(tmp_path))
    (tmp_path / "terms.csv").unlink()
    assert terms(pickle.loads(pickled), "SA(0.5)", 140, 36) == pytest.approx(-0.1)


def test_a_station_without_the_period_is_an_ordinary_site(tmp_path):
    with noted("stations_without_term", example="B", some=1, says="SA.2.0."):
        out = evaluate(
            model(tmp_path, phi_s2s_log10=0.2), ["SA(2.0)"], lon=[139.5, 140], lat=[35.5, 36]
        )
    assert out[1, 0] / np.log(10) == pytest.approx([0.242, np.hypot(0.242, 0.2)])


@pytest.mark.parametrize("imt", ["SA(1.0)", "SA(0.9)", "SV(0.5)"])
def test_a_missing_period_is_an_error(tmp_path, imt):
    with pytest.raises(InputError, match="terms.csv has no station terms for .*it has SA.0.5., SA"):
        evaluate(model(tmp_path), [imt], lon=139.5, lat=35.5)


def test_a_file_that_matches_no_site_says_so(tmp_path):
    with noted("stations_unmatched", says="11.1 km"):
        evaluate(model(tmp_path), ["SA(0.5)"], lon=139.5, lat=35.4)


def test_a_later_batch_without_a_station_does_not_warn(tmp_path):
    gsim = model(tmp_path)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for lat in (35.5, 35.4):
            evaluate(gsim, ["SA(0.5)"], lon=139.5, lat=lat)
    assert caught == []


def test_two_stations_in_one_place_are_ambiguous(tmp_path):
    with pytest.raises(InputError, match="equally near"):
        evaluate(
            model(tmp_path, FORMAT_1.replace("140.0,36.0", "139.5,35.5")),
            ["SA(0.5)"],
            lon=139.5,
            lat=35.5,
        )


@pytest.mark.parametrize(
    "old, new, message",
    [
        ("1,B", "3,B", "row 5, column format_version: .*reads formats 1 and 2"),
        ("1,B", "2,B", "row 5, column format_version: .*one format"),
        ("140.0,36.0", "36.0,140.0", "row 5, column lat"),
        ("SA(2.0)", "SA(0.50)", "row 4, column imt: .*twice"),
        ("SA(2.0)", "PGA", "row 4, column imt: .*expected SA or SV"),
        ("-0.1,", ",", "row 5, column term_log10: found no value"),
        ("-0.1,", "3,", "row 5, column term_log10: .*within"),
        ("35.5,SA(2.0)", "35.6,SA(2.0)", "row 4, column station: .*another position"),
    ],
)
def test_bad_files(tmp_path, old, new, message):
    with pytest.raises(InputError, match=f"terms.csv, {message}"):
        model(tmp_path, FORMAT_1.replace(old, new))
