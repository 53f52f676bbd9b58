"""One reader: what it takes from which column, what it names, and what the user can tell it."""

import csv
import shutil
import struct
from pathlib import Path

import fiona
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.notes import recording
from oq_japan_gmpe.records import read_records
from oq_japan_gmpe.sites.building import positions_of
from oq_japan_gmpe.sites.lists import read_list
from oq_japan_gmpe.sites.request import SiteRequest
from oq_japan_gmpe.sites.stations import read_stations
from tests import national, synthetic
from tests.files.reading import sites_of
from tests.helpers import ROOT
from tests.notes import codes, noted, notes_of

MODEL = ROOT / "demos/national_hazard/made_up_model"
PLACE = [139.69, 35.69]
QUAKE = "--mag 7 --hypocentre 139.5 35.6 16 --direct --format csv"


def read(folder, text, parameters=("vs30",), **options):
    (folder / "list.csv").write_text(text, encoding="utf-8")
    with recording() as account:
        return read_list(folder / "list.csv", parameters, **options), account


def positions(table):
    return table.values[["lon", "lat"]].to_numpy()


@pytest.mark.parametrize(
    "text",
    [
        "名称,緯度,経度,AVS30\n第一小,35.69,139.69,150",
        "name,lat,lon,Vs30 m/s\nschool,35.69,139.69,150",
        "name,lat,lon,Vs30_km/s\nschool,35.69,139.69,0.15",
        "name,lat,lon,AVS(30)\nschool,35.69,139.69,150",
        "名称,緯度,,,経度,,,AVS30\n,度,分,秒,度,分,秒,m/s\n第一小,35,41,24,139,41,24,150",
        "名称,位置（度分秒）,,AVS30\n,緯度,経度,\na,35.4124,139.4124,150",
        ",位置（度分秒）,,\n名称,緯度,経度,AVS30\na,35.4124,139.4124,150",
    ],
)
def test_the_account_names_the_column_of_each_position_and_parameter(tmp_path, text):
    table, account = read(tmp_path, text)
    np.testing.assert_allclose(table.values[["lon", "lat", "vs30"]], [[*PLACE, 150]])
    used = {one.values["name"]: one.values["headings"] for one in notes_of(account, "column_used")}
    assert set(used) == {"lon", "lat", "vs30"} and "30" in used["vs30"][0]
    assert len(used["lat"]) == (3 if "秒,度" in text else 1) and not codes(account, "warning")


def saved(folder, text, ending):
    """A workbook's rows end at their last filled cell, as Excel's do."""
    (path := folder / f"list.{ending}").write_text(text, encoding="utf-8")
    if ending == "xlsx":
        book = openpyxl.Workbook()
        for cells in csv.reader(text.splitlines()):
            book.active.append([cell or None for cell in cells])
        book.save(path)
    return path


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize("columns", [None, {"name": "施設名", "vs30": "AVS30"}])
@pytest.mark.parametrize(
    "header, ground",
    [
        ("施設名,位置,,AVS30,z1pt4\n,緯度,経度,(m/s),(m)", "150,800"),
        ("施設名,位置,,AVS30,z1pt4\n,緯度,経度,km/s,（km）", "0.15,0.8"),
        ("施設名,緯度,経度,AVS30,z1pt4\n単位,(度),(度),(km/s),km", "0.15,0.8"),
        ("施設名,位置,,地盤,深さ(km)\n,緯度,経度,AVS30,z1pt4", "150,0.8"),
        (",位置,,AVS30,z1pt4\n施設名,世界測地系,,,\n,緯度,経度,,(m)", "150,800"),
        ('AVS30一覧,,,,作成日\n施設名,"位置,度",,AVS30,z1pt4\n,緯度,経度,,', "150,800"),
    ],
)
def test_a_header_of_several_rows_keeps_each_name_and_unit(
    tmp_path, header, ground, columns, ending
):
    path = saved(tmp_path, f"{header}\n第一小,35.69,139.69,{ground}", ending)
    with recording() as account:
        found = read_list(path, ["vs30", "z1pt4"], columns).values
    assert found["name"].tolist() == ["第一小"] and not codes(account, "warning")
    np.testing.assert_allclose(found[["lon", "lat", "vs30", "z1pt4"]], [[*PLACE, 150, 800]])


@pytest.mark.parametrize(
    "text",
    [
        "施設名,位置,,AVS30,\n,緯度,経度,実測,推定\n第一小,35.69,139.69,200,300",
        "AVS30,,位置,\n実測,推定,緯度,経度\n200,300,35.69,139.69",
    ],
)
def test_two_columns_under_one_heading_of_vs30_are_named_and_can_be_chosen(tmp_path, text):
    table, account = read(tmp_path, text)
    assert notes_of(account, "vs30_unused")[0].values["headings"] == ["AVS30_実測", "AVS30_推定"]
    assert table.values["vs30"].isna().all()
    assert read(tmp_path, text, columns={"vs30": "AVS30_推定"})[0].values["vs30"].tolist() == [300]


def test_any_column_keeps_its_name_above_its_unit(tmp_path):
    table, _ = read(tmp_path, "施設名,位置,,収容\n,緯度,経度,（人）\n第一小,35.69,139.69,500")
    assert list(table.cells) == ["施設名", "緯度", "経度", "収容_（人）"]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_a_merged_datum_reaches_the_last_column(tmp_path, ending):
    text = "施設名,世界測地系,,日本測地系\n,緯度,経度,緯度,経度\na,35.69,139.69,35.6868,139.6932"
    with recording():
        assert positions(read_list(saved(tmp_path, text, ending))).tolist() == [PLACE]


@pytest.mark.parametrize(
    "heading, cell, code",
    [
        ("AVS(10)", 120, "vs30_unused"),
        ("Vs", 120, "vs30_unused"),
        ("平均S波速度", 120, "vs30_unused"),
        ("Z1.4", 800, "depth_unused"),
        ("D1400", 800, "depth_unused"),
        ("地震基盤深さ", 800, "depth_unused"),
        ("z1pt4", 800, "parameter_unused"),
        ("X", -35000, "position_unused"),
        ("gate_lat", 35.7, "position_unused"),
    ],
)
def test_a_column_that_looks_useful_and_is_not_used_is_named(tmp_path, heading, cell, code):
    table, account = read(tmp_path, f"lon,lat,{heading},floors\n139.69,35.69,{cell},3")
    assert codes(account, "warning") == [code] and table.values["vs30"].isna().all()
    [found] = notes_of(account, code)
    assert found.values.get("headings", [found.values.get("heading")]) == [heading]


def test_other_columns_raise_no_warning(tmp_path):
    text = "lon,lat,fx,hypo_lon,座標系,vs30measured,depth,Vs\n139.69,35.69,139.69,140,JGD2011,1,10,"
    _, account = read(tmp_path, text)
    assert not codes(account, "warning") and "position_repeated" in codes(account)


@pytest.mark.parametrize(
    "text, columns",
    [
        (
            "id,fx,fy,v\na,139.69,35.69,150\nb,139.69,35.69,200",
            {"lon": "fx", "lat": "FY", "vs30": "v"},
        ),
        ("id,fx,fy,v\na,139.69,35.69,150\nb,139.69,35.69,200", {"lon": 2, "lat": 3, "vs30": 4}),
        (
            "My list\nid;fx;fy;v\na;139,69;35,69;150\nb;139,69;35,69;200",
            {"lon": 2, "lat": 3, "vs30": 4},
        ),
        ("a,35.69,139.69,150,\n施設名,35.69,139.69,200,x", {"lon": 3, "lat": 2, "vs30": 4}),
        ("lon,lat,vs30,AVS30\n139.69,35.69,1,150\n139.69,35.69,2,200", {"vs30": "AVS30"}),
        ("lon,lat,v\n35.69,139.69,150\n35.69,139.69,200", {"lon": "lat", "lat": "lon", "vs30": 3}),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_the_user_names_columns_by_heading_or_by_number(tmp_path, text, columns, ending):
    path = tmp_path / f"list.{ending}"
    path.write_text(text, encoding="utf-8")
    if ending == "xlsx":
        rows = [line.split(";" if ";" in text else ",") for line in text.splitlines()]
        pd.DataFrame(rows).replace(",", ".", regex=True).to_excel(path, header=False, index=False)
    table = read_list(path, columns=columns)
    assert table.values[["lon", "lat", "vs30"]].to_numpy().tolist() == [
        [*PLACE, 150],
        [*PLACE, 200],
    ]
    assert table.cells.index[-1] == len(text.splitlines())


@pytest.mark.parametrize(
    "text, options, message",
    [
        ("id,fx,fy\n1,135.5,34.7", {}, "site_columns=.*crs"),
        ("X,Y\n-150000,-45000", {}, "site_columns=.*crs"),
        ("a,34.7,135.5", {}, "site_columns=.*crs"),
        ("lon,lat\n-150000,-45000", {}, "site_columns names.*crs"),
        ("lon,lat\n135.5,34.7", {"crs": "EPSG:6674"}, "no header row with X and Y"),
        ("X,Y\n1,2", {"crs": "EPSG:0"}, "coordinate system cannot be used"),
        ("a,b\n1,2", {"columns": {"easting": "a", "northing": "b"}}, "give crs"),
        ("lon,lat\n135.5,34.7", {"columns": {"vs30": "AVS"}}, "has no column AVS"),
        ("lon,lat\n135.5,34.7", {"columns": {"vs30": 3}}, "has no column 3"),
        ("lon,lat\n135.5,34.7", {"columns": {"vs3": 2}}, "did you mean vs30"),
        ("a,b\n135.5,34.7", {"columns": {"lon": "a", "lat": 1}}, "names the column 1 twice"),
        ("a,34.7,135.5", {"columns": {"lat": 0, "lon": 3}}, "no column 0"),
        ("a,34.7,135.5", {"columns": {"lat": 2, "lon": 9}}, "no row has the columns"),
    ],
)
def test_a_refusal_names_the_options(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **options)


#: 1 km north and 2 km east of zone VI's origin at 136° E, 36° N, where its scale is 0.9999. On
#: GRS80 a degree there is 110,959 m northwards and 90,164 m eastwards.
IN_ZONE_VI = [136 + 2000 / 0.9999 / 90164, 36 + 1000 / 0.9999 / 110959]


@pytest.mark.parametrize(
    "text, columns",
    [
        ("X,Y\n1000,2000", None),
        ("Y座標,X座標\n2000,1000", None),
        ("easting,northing\n2000,1000", None),
        ("X,Y\n2000,1000", {"easting": "X", "northing": "Y"}),
        ("1000,2000", {"northing": 1, "easting": 2}),
    ],
)
def test_in_a_japanese_plane_system_x_is_the_northing(tmp_path, text, columns):
    table, account = read(tmp_path, text, columns=columns, crs="EPSG:6674")
    np.testing.assert_allclose(positions(table), [IN_ZONE_VI], atol=1e-5, rtol=0)
    assert not codes(account, "warning")
    typed = sites_of(at=(1000, 2000), crs="6674", vs30=400)
    np.testing.assert_allclose(positions(typed), [IN_ZONE_VI], atol=1e-5, rtol=0)


def test_in_utm_x_is_the_easting_and_swapped_axes_are_doubted(tmp_path):
    table, _ = read(tmp_path, "X,Y\n500000,3900000", crs="EPSG:32653")
    assert table.values["lon"].item() == pytest.approx(135)  # the zone's central meridian
    _, account = read(tmp_path, "X,Y\n-45000,-150000\n-150000,-45000", crs="EPSG:6674")
    [doubt] = notes_of(account, "outside_system_area")
    assert list(doubt.labels) == [2] and doubt.values["hint"].values == {"east": "X", "north": "Y"}


def test_the_old_datum_is_one_shift_by_every_route_and_is_doubted_on_remote_islands(tmp_path):
    rows = "139.69,35.69\n124.2,24.4\n127.7,26.2\n131.2,25.8"
    by_heading, account = read(tmp_path, f"経度(日本測地系),緯度(日本測地系)\n{rows}")
    by_option, other = read(tmp_path, f"lon,lat\n{rows}", crs="EPSG:4301")
    np.testing.assert_allclose(positions(by_option), positions(by_heading), atol=1e-9, rtol=0)
    for one in (account, other):
        assert list(notes_of(one, "tokyo_datum_on_islands")[0].labels) == [3, 5]


@pytest.mark.parametrize("heading", ["CODE", "mesh_code", "5次メッシュコード"])
def test_mesh_codes_give_the_centres_of_their_cells(tmp_path, heading):
    cells = list(national.cells(third=[0, 7]))
    table, _ = read(tmp_path, "\n".join([heading, *(str(code) for code, *_ in cells)]))
    np.testing.assert_allclose(positions(table), [one[1:3] for one in cells], atol=1e-9, rtol=0)


def test_a_larger_cell_has_the_mean_centre_of_its_parts(tmp_path):
    centres = {str(code): place for code, *place, _ in national.cells()}
    larger = ["533900", "53390027", "533900273", "5339-00-27"]
    table, account = read(tmp_path, "\n".join(["mesh_code", *larger, "5339"]))
    for code, found in zip(larger, positions(table), strict=False):
        parts = [x for own, x in centres.items() if own.startswith(code.replace("-", ""))]
        np.testing.assert_allclose(found, np.mean(parts, axis=0), atol=1e-9, rtol=0)
    assert list(notes_of(account, "position_unreadable")[0].labels) == [6]


def write_layer(path, name, height=5.0, encoding="cp932"):
    path.parent.mkdir(parents=True, exist_ok=True)
    schema = {"geometry": "Point", "properties": {"name": "str", "height": "float:8.3"}}
    with fiona.open(path, "w", "ESRI Shapefile", schema, "EPSG:6668", encoding=encoding) as layer:
        point = {"type": "Point", "coordinates": PLACE}
        layer.write({"geometry": point, "properties": {"name": name, "height": height}})
    return path


def test_a_shapefile_keeps_its_letters_and_its_undeclared_decimals(tmp_path):
    path = write_layer(tmp_path / "walls.shp", "髙島㈱", 5.5)
    path.with_suffix(".cpg").write_text("SJIS")
    table = bytearray(path.with_suffix(".dbf").read_bytes())
    assert struct.unpack_from("BB", table, 64 + 16) == (
        8,
        3,
    )  # the second field's width and decimals
    table[64 + 17] = 0
    path.with_suffix(".dbf").write_bytes(table)
    assert read_list(path).cells[["name", "height"]].to_numpy().tolist() == [["髙島㈱", "5.5"]]


def test_a_second_layer_of_the_same_name_is_named(tmp_path):
    for folder in ("13", "27"):
        write_layer(tmp_path / "in" / folder / "schools.shp", folder)
    with noted("layers_unread", layer="13/schools", others=["27/schools"]):
        read_list(shutil.make_archive(tmp_path / "two", "zip", tmp_path / "in"))


def test_a_heading_is_no_formula_and_comes_back(tmp_path):
    table, _ = read(tmp_path, "lon,lat,=1+1\n139.69,35.69,a")
    write_table(table.cells, tmp_path / "out.csv")
    assert (tmp_path / "out.csv").read_text().startswith("lon,lat,'=1+1")
    assert list(read_list(tmp_path / "out.csv").cells) == ["lon", "lat", "=1+1"]


@settings(derandomize=True, database=None, deadline=None, max_examples=40)
@given(
    lon=st.integers(130 * 6000, 141 * 6000),
    lat=st.integers(31 * 6000, 43 * 6000),
    vs30=st.sampled_from(["vs30", "AVS30", "Vs30 (m/s)"]),
    datum=st.sampled_from(["世界測地系", "日本測地系"]),
)
def test_a_list_gives_stations_and_places_the_same_sites(tmp_path_factory, lon, lat, vs30, datum):
    """The positions are drawn in hundredths of a minute."""
    cells = [f"{x // 6000},{x % 6000 / 100}" for x in (lat, lon)]
    text = f"station,lat,lat_min,lon,lon_min,{vs30},測地系\nA,{','.join(cells)},250,{datum}"
    folder = tmp_path_factory.mktemp("list")
    table, _ = read(folder, text)
    stations = read_stations(folder / "list.csv")[["lon", "lat", "vs30"]].to_numpy()
    np.testing.assert_array_equal(stations, table.values[["lon", "lat", "vs30"]])
    miss = np.abs(stations[0] - [lon / 6000, lat / 6000, 250]).max()
    assert miss < 1e-9 if datum == "世界測地系" else 0.002 < miss < 0.005


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("blank", ["", "不明"])
def test_a_list_without_a_header_keeps_a_first_row_that_has_no_position(tmp_path, suffix, blank):
    rows = pd.DataFrame([["A", blank, blank], ["B", 35.68, 139.76]])
    path = tmp_path / f"list.{suffix}"
    (rows.to_csv if suffix == "csv" else rows.to_excel)(path, header=False, index=False)
    with noted("position_missing", [1]):
        table = read_list(path, columns={"name": 1, "lat": 2, "lon": 3})
    assert table.values["name"].tolist() == ["A", "B"]


@pytest.mark.parametrize("header", ["", "観測点,30m平均\n"])
def test_stations_by_number_need_neither_a_header_nor_positions(tmp_path, header):
    (path := tmp_path / "stations.csv").write_text(f"{header}A,200\nB,210\n", encoding="utf-8")
    assert read_stations(path, {"station": 1, "vs30": 2})["vs30"].to_dict() == {"A": 200, "B": 210}


def test_cells_of_x_and_y_do_not_make_a_row_the_header(tmp_path):
    (path := tmp_path / "stations.csv").write_text("station,vs30,first,second\nA,200,X,Y\n")
    assert read_stations(path)["vs30"].to_dict() == {"A": 200}


def test_a_number_counts_the_columns_even_if_it_is_a_heading():
    frame = pd.DataFrame([[139.7, 35.7, 200, 500]])
    with noted("number_is_a_heading", number="3", heading="2"):
        table = read_list(frame, columns={"lon": 1, "lat": 2, "vs30": 3})
    assert table.values[["lon", "lat", "vs30"]].to_numpy().tolist() == [[139.7, 35.7, 200]]


@pytest.mark.parametrize(
    "header",
    [
        "name,X(km),Y(km)",
        "name,X,Y\n,(km),(km)",
        "name,座標（km）,\n,X,Y",
        "避難所一覧,,（単位：km）\nname,X,Y",
    ],
)
def test_plane_coordinates_in_kilometres_are_converted(tmp_path, header):
    table, account = read(tmp_path, f"{header}\na,1,2", crs="EPSG:6674")
    np.testing.assert_allclose(positions(table), [IN_ZONE_VI], atol=1e-5, rtol=0)
    assert len(notes_of(account, "unit_converted")) == 2 and not codes(account, "warning")


@pytest.mark.parametrize(
    "text",
    [
        "X,Y,系番号\n-34439,-12819,9",
        "X,Y,座標系\n-34439,-12819,JGD2011",
        "第Ⅸ系\nX,Y\n-34439,-12819",
    ],
)
def test_a_list_that_agrees_with_its_plane_system_raises_no_warning(tmp_path, text):
    assert not codes(read(tmp_path, text, crs="EPSG:6677")[1], "warning")


@pytest.mark.parametrize(
    "text, code",
    [
        ("X(日本測地系),Y(日本測地系)\n-34439,-12819", "crs_overrules_datum"),
        ("X,Y,測地系\n-34439,-12819,日本測地系", "crs_overrules_datum"),
        ("X,Y,系\n-34439,-12819,9\n-37000,6000,8", "several_zones"),
        ("X,Y,系番号\n-34439,-12819,8", "other_zone"),
        ("X,Y,座標系\n-34439,-12819,XIX", "other_zone"),
        ("平面直角座標 第Ⅷ系\nX,Y\n-34439,-12819", "other_zone"),
        ("X,Y\n-34.439,-12.819", "plane_looks_like_km"),
    ],
)
def test_a_list_that_contradicts_its_plane_system_is_warned_of(tmp_path, text, code):
    with noted(code):
        read(tmp_path, text, crs="EPSG:6677")


@pytest.mark.parametrize(
    "at, crs, code",
    [(PLACE, 6677, "plane_looks_like_degrees"), ([3950000, 380000], 6691, "outside_system_area")],
)
def test_typed_places_that_contradict_their_plane_system_are_warned_of(at, crs, code):
    with noted(code):
        positions_of(SiteRequest(at, crs=crs), [])


@pytest.mark.parametrize(
    "text", ["メッシュコード(日本測地系)\n53394525", "メッシュコード,測地系\n53394525,日本測地系"]
)
def test_mesh_codes_on_the_old_datum_are_moved_as_degrees_are(tmp_path, text):
    # The centre of the cell is at 35° 41′ 15″ and 139° 41′ 37.5″.
    degrees, _ = read(tmp_path, "経度(日本測地系),緯度(日本測地系)\n139.69375,35.6875")
    codes, _ = read(tmp_path, text)
    np.testing.assert_allclose(positions(codes), positions(degrees), rtol=0, atol=1e-9)


def test_a_list_that_moves_a_station_or_has_none_of_them_is_warned_of(tmp_path):
    records = pd.DataFrame({"station": ["A", "B"], "lon": 139.0, "lat": 35.0, "PGA_larger": 0.1})
    records = records.assign(event="E", mag=6.0, repi=30.0, hypo_depth=10.0)
    reading = analysis.Reading(stations=(path := tmp_path / "stations.csv"))
    path.write_text("station,lon,lat\nA,139.01,35.0\nB,139.1,35.0\n")
    with noted("listed_station_moved", ["B"]):
        analysis.write_flatfile(records, tmp_path / "out.csv", reading=reading)
    path.write_text("station,vs30\nC,300\n")
    with noted("no_station_listed"):
        analysis.write_flatfile(records, tmp_path / "out.csv", reading=reading)


def test_a_list_that_moves_a_record_is_warned_of(tmp_path):
    synthetic.write_nied(tmp_path / "records", synthetic.shaking(0), "TST000")
    (path := tmp_path / "stations.csv").write_text("station,lon,lat\nTST000,130.5,31.6\n")
    with noted("header_position_replaced", ["TST000"]):
        list(read_records(tmp_path / "records", stations=path))


@pytest.mark.parametrize(
    "recorded, listed, vs30",
    [
        (["TKY006", "b"], ["tky006", "B"], [200, 300]),
        (["a", "A"], ["a", "A"], [200, 300]),
        (["a", "A"], ["A", "C"], [np.nan, 200]),
        (["Ab", "C"], ["ab", "AB"], [np.nan, np.nan]),
    ],
)
def test_the_case_of_a_name_counts_only_where_it_tells_stations_apart(
    tmp_path, recorded, listed, vs30
):
    records = pd.DataFrame({"event": "E", "station": recorded, "mag": 6.0, "PGA_larger": 0.1})
    pd.DataFrame({"station": listed, "vs30": [200, 300]}).to_csv(path := tmp_path / "list.csv")
    table = analysis.open_flatfile(records, reading=analysis.Reading(stations=path))
    np.testing.assert_array_equal(table.column("vs30"), vs30)
    assert list(table.frame["station"]) == recorded
    assert ("station_case_differs" in codes(table.account)) == (recorded[0] == "TKY006")


def test_a_record_finds_its_station_in_another_case(tmp_path):
    for name in ("TST000", "TST001"):
        synthetic.write_nied(tmp_path / "records", synthetic.shaking(0), name)
    (path := tmp_path / "stations.csv").write_text("station,vs30\ntst000,250\n")
    with noted("unlisted_stations", ["TST001"]) as caught:
        headers = [one.header for one in read_records(tmp_path / "records", stations=path)]
    assert [(x["station"], x.get("vs30")) for x in headers] == [("TST000", 250), ("TST001", None)]
    assert list(notes_of(caught, "station_case_differs")[0].labels) == ["TST000"]
    measured = analysis.measure_records(tmp_path / "records", tmp_path / "out.csv", stations=path)
    assert [(x.values["name"], x.rows) for x in notes_of(measured, "filled_from_file")] == [
        ("vs30", 1)
    ]


def test_a_table_of_stations_in_memory_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="path of a file"):
        analysis.Reading(stations=pd.DataFrame({"station": ["A"], "vs30": 300}))


@pytest.mark.parametrize("heading", ["AVS30", "Vs"])
def test_sites_says_that_the_mesh_replaces_any_vs30_and_gives_no_other_advice(tmp_path, heading):
    national.write(tmp_path)
    _, lon, lat, of_mesh = next(national.cells())
    places = pd.DataFrame({"lon": [lon], "lat": lat, heading: 777})
    found = analysis.site_model(tmp_path / national.TILE, points=places)
    assert found["vs30"].tolist() == [of_mesh]
    assert codes(found, "warning") == ["mesh_replaces_vs30"]
    assert notes_of(found, "mesh_replaces_vs30")[0].values["headings"] == [heading]


def test_a_column_of_vs30_with_no_value_is_named():
    places = pd.DataFrame({"lon": [135.1, 135.2], "lat": 34.7, "AVS30": [None, "ー"]})
    with pytest.raises(InputError, match="values under AVS30"):
        analysis.shakemap(imts="PGV", mag=7, epicentre=(135, 34.6), points=places)


@pytest.mark.parametrize("label", ["Total", "平均"])
def test_a_row_of_totals_is_no_place_on_a_plane(tmp_path, label):
    text = f"name,X,Y\nA,-35000,-12000\nB,-31000,1000\n{label},-66000,-11000\n"
    with noted("total_is_no_place", [4]):
        table, _ = read(tmp_path, text, crs="EPSG:6677")
    assert table.values["lon"].notna().tolist() == [True, True, False]


def test_stations_may_have_a_total_or_half_a_position_but_no_mistyped_one(tmp_path):
    rows = "station,lon,lat,vs30\nA,139.7,35.6,250\nB,n/a,35.7,300\nTotal,279.4,71.3,550\n"
    (path := tmp_path / "stations.csv").write_text(rows)
    with noted("station_half_position", [3]) as caught:
        stations = read_stations(path)
    assert "total_is_no_place" in codes(caught)
    assert stations["vs30"].to_dict() == {"A": 250, "B": 300}
    assert stations.loc["B", ["lon", "lat"]].isna().all()
    path.write_text(rows.replace("n/a", "1397.1"))
    with pytest.raises(InputError, match="row 3: '1397.1' and '35.7'|row 3: '35.7' and '1397.1'"):
        read_stations(path)


@pytest.mark.parametrize("command", [f"shakemap {QUAKE}", "hazard MODEL --no-run"])
def test_one_rule_of_precedence_in_each_command(cli, tmp_path, command):
    national.write(tmp_path)
    _, lon, lat, of_mesh = next(national.cells())
    rows = [f"own,{lon},{lat},777", f"mesh,{lon},{lat},", "typed,139.69,35.69,"]
    Path("list.csv").write_text("\n".join(["name,fx,fy,vs30", *rows]))
    where = f"--points list.csv --site-columns lon=fx lat=3 --site-model {national.TILE} --vs30 333"
    cli(f"{command.replace('MODEL', str(MODEL))} {where} --out out")
    [path] = [*Path("out").glob("shakemap.csv"), *Path("out").glob("hazard_sites.csv")]
    assert pd.read_csv(path)["vs30_used"][:3].tolist() == [777, of_mesh, 333]


def test_a_blank_vs30_is_never_the_default(tmp_path):
    def shaken(**columns):
        places = pd.DataFrame({"lon": [135.1, 135.2], "lat": 34.7, **columns})
        return analysis.shakemap(imts="PGV", mag=7, epicentre=(135, 34.6), points=places)

    found = shaken(vs30=[250, None])
    assert found.medians["median"].isna().tolist() == [False, True]
    assert list(notes_of(found, "vs30_missing")[0].labels) == [1]
    assert "places_at_default_vs30" in codes(shaken(), "warning")


def test_stations_take_the_same_options(cli):
    Path("records.csv").write_text("event,station,mag,PGA_larger\nE,A,7,0.2\nE,B,7,0.1")
    Path("stations.csv").write_text("A,1000,2000,250\nB,,,300")
    named = "--site-columns station=1 northing=2 easting=3 vs30=4 --crs EPSG:6674"
    cli(f"flatfile records.csv --stations stations.csv {named} --out flat.csv")
    found = pd.read_csv("flat.csv")[["lon", "lat", "vs30"]]
    np.testing.assert_allclose(
        found, [[*IN_ZONE_VI, 250], [np.nan, np.nan, 300]], atol=2e-5, rtol=0
    )
