"""JMA's bulletin and NIED's flatfile, from made-up files."""

import zipfile

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.files.flatfile import Request, read_parts
from oq_japan_gmpe.files.tables import reader
from tests import synthetic
from tests.files.reading import read_flatfile
from tests.helpers import GAL
from tests.notes import noted, notes_of
from tests.synthetic import hypocentre_line, reading_line

STATIONS = "1000000\t石狩\t4310\t14119\t199604011200\t\r\n5399999\t地域\t0000\t00000\t\t\r\n"
PLACE = " 345044", " 1323315"
YEAR = [
    hypocentre_line("2006010116333703", *PLACE, "  991", "90W84D"),
    reading_line("1000000", "17", 1094, 858, None),
    reading_line("5399999", "20", 100, 100, 100),
    reading_line("1000000", "//", None, None, None),
    hypocentre_line("2006020100000000", *PLACE, " 40  ", "51D50V", "B"),
    hypocentre_line("2006020100001000", " 360000", " 1400000", " 1000", "40V", "B"),
    reading_line("1000000", "05", 12, 34, 56),
    hypocentre_line("2006030100000000", *PLACE, " 1000", "60D", "D"),
    hypocentre_line("2006030100000500", " 430000", " 1410000", " 1000", "50D", "D"),
    reading_line("1000000", "30", 500, 500, 500),
    hypocentre_line("200604010818    ", " 3404  ", " 13934  ", "  0  ", "", quality="8"),
    reading_line("1000000", "10", 50, 50, 50),
]


@pytest.fixture
def year(tmp_path):
    (tmp_path / "code_p.dat").write_bytes(STATIONS.encode("cp932"))
    (tmp_path / "i2006.dat").write_bytes(b"\r\n".join(YEAR) + b"\r\n")
    return tmp_path / "i2006.dat"


def test_the_fields_of_the_bulletin(year):
    table = read_flatfile(year)
    rows = table.frame
    assert list(rows.index) == [2, 7]
    assert list(rows["event"]) == ["2006-01-01T16:33:37.03", "2006-02-01T00:00:00.00"]
    expected = {
        "mag": [9.0, np.nan],
        "mag_jma": [8.4, 5.1],
        "hypo_depth": [9.91, 40],
        "hypo_lat": [34 + 50.44 / 60] * 2,
        "hypo_lon": [132 + 33.15 / 60] * 2,
        "lat": [43 + 10 / 60] * 2,
        "lon": [141 + 19 / 60] * 2,
        "JMA": [1.7, 0.5],
        "PGA_h1": [109.4 / GAL, 1.2 / GAL],
        "PGA_h2": [85.8 / GAL, 3.4 / GAL],
        "PGA_v": [np.nan, 5.6 / GAL],
    }
    for column, values in expected.items():
        assert list(rows[column]) == pytest.approx(values, nan_ok=True), column
    assert list(table.account.table().query("action == 'dropped'")["rows"]) == [1, 1, 1, 1]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_bulletin_that_an_editor_has_saved(year, encoding):
    before = read_flatfile(year).frame
    for path in (year, year.with_name("code_p.dat")):
        lines = path.read_text("cp932").splitlines()
        path.write_text("\n".join(line.rstrip(" ") for line in lines), encoding)
    pd.testing.assert_frame_equal(read_flatfile(year).frame, before)


def test_zips_a_folder_and_a_station_list_elsewhere(tmp_path):
    synthetic.write_bulletin(tmp_path)
    years = [tmp_path / "i2001.zip", tmp_path / "i2002.zip"]
    rows = read_flatfile(years).frame
    assert (len(rows), rows["event"].nunique(), rows.index.is_unique) == (40, 8, True)
    zipfile.ZipFile(years[0]).extractall(tmp_path)  # and still counts once
    pd.testing.assert_frame_equal(read_flatfile(tmp_path).frame, rows)
    (tmp_path / "lists").mkdir()
    moved = (tmp_path / "code_p.dat").rename(tmp_path / "lists/code_p.dat")
    pd.testing.assert_frame_equal(read_flatfile([*years, moved]).frame, rows)
    with pytest.raises(InputError, match="i2001.dat needs code_p.dat"):
        read_flatfile(years)


def test_a_bulletin_cut_short_is_not_misread(year):
    year.write_bytes(YEAR[0] + b"\r\n" + YEAR[1][:40])
    with pytest.raises(InputError, match="i2006.dat, row 2: .*cut short"):
        read_flatfile(year)


def test_the_station_list_beside_a_year_is_never_overwritten(year):
    with pytest.raises(InputError, match="overwrite the input"):
        analysis.write_flatfile(year, year.with_name("code_p.dat"))


NIED = {
    "smrec_schema.tsv": """\
site_id eq_source_id fault_dist maxacc0 maxaccrd050 maxvelrd100 sindo rsaccrd050d005t0100 \
rsaccrd050d001t0100 lower_period upper_period
11011 1 30 7 98.0665 5 4.5 196.133 1 0.1 10
11021 1 40 7 49.03325 4 4.1 98.0665 1 0.1 0.5
11032 1 40 7 9 1 3.0 9 1 0.1 10
11041 2 50 7 9.80665 1 2.9 19.6133 1 0.1 10
11011 3 50 7 9 1 2.9 9 1 0.1 10""",
    "source_schema.tsv": """\
eq_source_id segment_idx mjma mw jem_lat jem_lon jem_depth rake1 eq_location_type_id
1 2 7.3 7.0 35 139 12 170 1
1 1 7.3 7.0 35 139 12 -160 1
2 1 5.1 4.9 36 140 50 90 3""",
    "site_schema.tsv": """\
siteid2 site_code lon lat vs30 avs30 d1400 sensor_depth_glminus installation_situation_id
1101 TST001 139 35.2 300 350 120 0 1
1102 TSTH02 139 35.3 0 450 80 126 1
1103 TSTH02 139 35.3 500 500 10 0 2
1104 TST001 139 35.21 300 350 120 -110 1""",
}


def test_nied_is_joined_a_few_rows_at_a_time(tmp_path, monkeypatch):
    monkeypatch.setattr(reader, "CHUNK_ROWS", 2)
    with zipfile.ZipFile(tmp_path / "nied.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in NIED.items():
            archive.writestr(f"v2024/{name}", text.replace(" ", "\t"))
    parts = list(read_parts(tmp_path / "nied.zip", Request(["PGA"])))
    assert [len(part.frame) for part in parts] == [2, 1, 0] and "PGV_rotd100" not in parts[0].frame
    with noted("nied_layout_untried"):
        analysis.write_flatfile(tmp_path / "nied.zip", tmp_path / "ours.csv")
    rows = pd.read_csv(tmp_path / "ours.csv")
    expected = {
        "station": ["TST001_1101", "TSTH02", "TST001_1104"],
        "mag": [7, 7, 4.9],
        "mag_jma": [7.3, 7.3, 5.1],
        "rake": [-160, -160, 90],
        "vs30": [300, 450, 300],
        "z1pt4": [120, 80, 120],
        "rrup": [30, 40, 50],
        "JMA": [4.5, 4.1, 2.9],
        "PGA_rotd50": [0.1, 0.05, 0.01],
        "PGV_rotd100": [5, 4, 1],
        "SA(1.0)_rotd50": [0.2, 0.1, 0.02],
    }
    assert rows[list(expected)].to_dict("list") == expected
    with noted("nied_layout_untried"):
        opened = analysis.open_flatfile(tmp_path / "nied.zip", "SA(1.0)")
    assert list(opened.frame["SA(1.0)_rotd50"].isna()) == [False, True, False]
    assert [one.rows for one in notes_of(opened, "sensor_not_on_ground")] == [1]


def write_nied(folder, old="", new=""):
    for name, text in NIED.items():
        (folder / name).write_text(text.replace(old, new).replace(" ", "\t"))
    return folder / "smrec_schema.tsv"


@pytest.mark.filterwarnings("ignore")
def test_nieds_type_of_earthquake_is_selected_or_said(tmp_path):
    def doubts(kind):
        models, select = ["ZhaoEtAl2006Asc", "ZhaoEtAl2006SSlab"], analysis.Selectors(**kind)
        found = analysis.residuals(write_nied(tmp_path), models, "PGA", select=select)
        lines = found.account.table().query("detail.str.contains('was made for')")
        return dict(zip(lines["detail"].str.split().str[0], lines["rows"], strict=True))

    assert doubts({}) == {"ZhaoEtAl2006Asc": 1, "ZhaoEtAl2006SSlab": 2}
    assert doubts({"earthquake_type": "crustal"}) == {"ZhaoEtAl2006SSlab": 2}


@pytest.mark.filterwarnings("ignore")
def test_an_impossible_value_of_a_site_is_placed_in_its_own_table(tmp_path):
    account = analysis.write_flatfile(write_nied(tmp_path, "450 80", "450 -1"), tmp_path / "a.csv")
    assert "site_schema.tsv, row 3, column z1pt4: found -1" in str(account)
    assert pd.read_csv(tmp_path / "a.csv")["z1pt4"].isna().tolist() == [False, True, False]
