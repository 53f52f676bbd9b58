"""Every spelling of a position gives the same place, and any list survives reading and writing."""

import csv
import json
import shutil
import unicodedata
import warnings
from pathlib import Path

import fiona
import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from oq_japan_gmpe import InputError
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.notes import Text
from oq_japan_gmpe.sites.lists import read_list
from tests.files.reading import sites_of
from tests.notes import noted, notes_of

pytestmark = pytest.mark.filterwarnings("error::FutureWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)

#: 139° 41′ 24″ E, 35° 41′ 24″ N
PLACE = [139.69, 35.69]
#: From the Tokyo datum to today's, near Tokyo, by the linear formula in common use
SHIFT = np.array(
    [
        -0.000046038 * 35.69 - 0.000083043 * 139.69 + 0.010040,
        -0.00010695 * 35.69 + 0.000017464 * 139.69 + 0.0046017,
    ]
)


def places(folder, text, encoding="utf-8"):
    (folder / "list.csv").write_bytes(text.encode(encoding))
    return read_list(folder / "list.csv")


def positions(found):
    return found.values[["lon", "lat"]].to_numpy()


def angles(low, high):
    """Degrees, minutes, and tenths of a second."""
    return st.tuples(st.integers(low, high), st.integers(0, 59), st.integers(1, 599))


#: The headings after a word such as 緯度, and the cells
SPELLINGS = [
    ("", "{decimal}"),
    ("", "{side}{decimal}"),
    ("", "{decimal}°{side}"),
    ("", "{d}°{m}′{s}″"),
    ("", "{d}°{m:02}’{s}”{side}"),
    ("", "{d}º {m}' {s}''"),
    ("", "{word}{d}度{m}分{s}秒"),
    ("", "{d}度{m}分{whole}秒{tenth}"),
    ("", "{d}:{m}:{s}"),
    ("", "{d} {m} {s}"),
    ("", "{d}-{m}-{s}"),
    ("", "{d}d{m}m{s}s"),
    ("", "{d}.{m:02}.{s:04.1f}"),
    ("", "{d}°{minutes}′"),
    ("", "{d}{m:02}{s:04.1f}"),
    ("（度分秒）", "{d}{m:02}{s:04.1f}"),
    ("（度.分秒）", "{d}.{m:02}{whole:02}{tenth}"),
    ("（度.分）", "{d}.{m:02}{of_minute}"),
    ("（度分）", "{d}{m:02}.{of_minute}"),
    ("_世界測地系", "{decimal}"),
    ("（日本測地系2011）", "{decimal}"),
    (",分,秒", "{d},{m},{s}"),
    (",,", "{d},{m},{s}"),
    ("(度),{axis}(分)", "{d},{minutes}"),
    ("_deg,{axis}_min,{axis}_sec", "{d}.0,{m},{s}"),
]
HEADINGS = [
    ("経度", "緯度"),
    ("所在地座標（経度）", "所在地座標（緯度）"),
    ("Longitude", "Latitude"),
]


@pytest.mark.parametrize("ending, form", SPELLINGS)
@settings(seeded, max_examples=8)
@given(angles(123, 153), angles(21, 45), st.sampled_from(HEADINGS), st.booleans())
def test_every_spelling_gives_the_same_place(tmp_path_factory, ending, form, lon, lat, axes, wide):
    cells, expected = [], []
    for (d, m, tenths), side, word in ((lon, "E", "東経"), (lat, "N", "北緯")):
        expected.append(d + m / 60 + tenths / 36000)
        parts = {"s": tenths / 10, "whole": tenths // 10, "tenth": tenths % 10}
        parts |= {"decimal": expected[-1], "minutes": m + tenths / 600}
        parts["of_minute"] = f"{tenths / 600:.12f}"[2:]
        cells.append(form.format(d=d, m=m, side=side, word=word, **parts))
    row = ",".join(cells)
    if wide:
        row = row.translate(
            {ord(x): unicodedata.lookup("FULLWIDTH " + unicodedata.name(x)) for x in "0123456789."}
        )
    header = ",".join(axis + ending.format(axis=axis) for axis in axes)
    found = places(tmp_path_factory.mktemp("list"), f"名称,{header}\nA,{row}\n")
    np.testing.assert_allclose(positions(found), [expected], rtol=0, atol=1e-9)


#: A quoted cell with a line break and many commas is taken for a quotation mark left open
CELLS = st.text(" ,;\"'\r\n\t|0.7ab校①ｱ　#-", max_size=6).filter(lambda x: x.count(",") < 3)


@seeded
@given(
    st.lists(st.tuples(CELLS, CELLS, st.decimals(123, 153, places=7)), min_size=1, max_size=5),
    st.sampled_from(["utf-8", "utf-8-sig", "cp932", "utf-16"]),
)
def test_any_list_survives_reading_and_writing(tmp_path_factory, rows, encoding):
    folder = tmp_path_factory.mktemp("list")
    typed = [["名称", "備考", "経度", "緯度"], *([a, b, str(lon), "35.6900"] for a, b, lon in rows)]
    with open(folder / "list.csv", "w", encoding=encoding, newline="") as file:
        csv.writer(file).writerows(typed)
    first = read_list(folder / "list.csv")
    write_table(first.cells, folder / "again.csv")
    with open(folder / "again.csv", encoding="utf-8", newline="") as file:
        written = list(csv.reader(file))
    for theirs, ours in zip(np.ravel(typed), np.ravel(written), strict=True):
        is_formula = theirs.lstrip("' ").startswith(("-", "\t", "\r"))
        assert ours == theirs or (is_formula and ours.lstrip("'") == theirs.lstrip("'"))
    again = read_list(folder / "again.csv")
    assert again.cells.to_numpy().tolist() == first.cells.to_numpy().tolist()
    assert positions(again).tolist() == [[float(lon), 35.69] for *_, lon in rows]


@pytest.mark.parametrize(
    "text, old",
    [
        ("経度(日本測地系),緯度(日本測地系)\n139.69,35.69", [1]),
        ("lon_tokyo,lat_tokyo\n139.69,35.69", [1]),
        ("避難所一覧（旧測地系）\n経度,緯度\n139.69,35.69", [1]),
        ("名称,経度,緯度\nA,139.69,35.69\n※日本測地系による,,", [1]),
        ("経度,緯度,備考\n139.69,35.69,日本測地系\n139.69,35.69,", [1, 0]),
        ("lon,lat,crs,座標系\n139.69,35.69,EPSG:4301,9系\n139.69,35.69,EPSG:6668,9系", [1, 0]),
        ("経度,緯度,備考\n139.69,35.69,日本測地系から変換", [0]),
        ("経度,緯度,備考\n139.69,35.69,旧測地系の値を修正済み", [0]),
        ("経度,緯度\n日本測地系,日本測地系\n139.69,35.69", [1]),
        ("名称,日本測地系,,世界測地系,\n,経度,緯度,経度,緯度\nA,1,1,139.69,35.69", [0]),
        ("経度,緯度,測地系\n139.69,35.69,旧\n139.69,35.69,〃\n139.69,35.69,不明", [1, 1, 0]),
        ("lon,lat,datum\n139.69,35.69,WGS84\n139.69,35.69,Tokyo\n139.69,35.69,", [0, 1, 0]),
        ("日本測地系\n経度,緯度,測地系\n139.69,35.69,世界\n139.69,35.69,", [0, 1]),
        ("Schools of Tokyo（日本測地系2000）\n経度,緯度\n139.69,35.69", [0]),
        (
            "経度(日本測地系),緯度(日本測地系),経度(世界測地系),緯度(世界測地系)\n1,1,139.69,35.69",
            [0],
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:.* places, in row")
def test_the_datum_wherever_it_is_named(tmp_path, text, old):
    found = positions(places(tmp_path, text))[: len(old)]
    np.testing.assert_allclose(found, PLACE + np.outer(old, SHIFT), rtol=0, atol=5e-5)


@pytest.mark.parametrize(
    "text, message",
    [
        ("name,x,y\nA,139,35", "no header row with a longitude"),
        ("hypo_lon,hypo_lat\n139.5,35.5", "no header row with a longitude"),
        ("lon,lat\n35.3,139.1", "is it swapped"),
        ("lon,lat\neast,north", "row 2: 'east' and 'north' are no position"),
        ("経度,緯度,名称,分,分2\n139,35,A,41,41", "put the minutes just after"),
        ("lon,longitude,lat\n139,140,35", "could both be lon"),
        ("経度,緯度,測地系\n139.69,35.69,2", "row 2, column 測地系"),
        ("日本測地系と世界測地系\n経度,緯度\n139.69,35.69", "names both"),
        ("経度(度分秒),緯度(度分秒)\n139.69,35.69\n139.75,35.1\n139.1,35.1", "correct the heading"),
    ],
)
def test_a_list_that_cannot_be_read_rightly_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        places(tmp_path, text)


@pytest.mark.parametrize(
    "lon, lat",
    [
        ("139°41′30″", "35°71′22″"),
        ("139°41′30″", "35°41′72″"),
        ("139°41′30″", "E35°41′22″"),
        ("13940123", "35.72"),
        ("1394012", "35.72"),
        ("139.6.9", "35.72"),
        ("139.5°41′", "35.72"),
        ("35.72", "139.69"),
        ("inf", "35.72"),
    ],
)
def test_a_mistyped_row_keeps_its_place_and_is_counted(tmp_path, lon, lat):
    with noted(
        "position_unreadable",
        rows=[2],
    ):
        found = places(tmp_path, f"lon,lat\n{lon},{lat}\n139.69,35.69\n")
    np.testing.assert_array_equal(positions(found), [[np.nan, np.nan], PLACE])


def test_rows_of_units_and_totals_and_a_repeated_position_do_no_harm(tmp_path):
    text = "経度,緯度,lon,lat,vs30\n,,,,m/s\n139°41′24″,35.69,139.69,35.69,250\n,,,,9000\n"
    with noted("position_missing", rows=[4]):
        np.testing.assert_allclose(positions(places(tmp_path, text))[0], PLACE)


def test_a_notation_in_a_second_row_of_headings(tmp_path):
    found = places(tmp_path, "名称,緯度,経度\n,（度.分秒）,（度.分秒）\nA,35.4124,139.4124")
    np.testing.assert_allclose(positions(found), [PLACE])


@pytest.mark.parametrize(
    "text, code, rows",
    [
        ("lon,lat,測地系\n139.69,35.69,日本測地系\n139.69,35.69,", "datum_blank", [3]),
        ("lon,lat,備考\n139.69,35.69,\n139.69,35.69,旧測地系", "datum_in_remark", [3]),
        (
            '{"geometry": {"type": "Point", "coordinates": [139.69, 35.69]}, '
            '"properties": {"測地系": "日本測地系"}}',
            "layer_names_old_datum",
            None,
        ),
    ],
)
def test_a_doubtful_datum_is_said(tmp_path, text, code, rows):
    with noted(code, rows):
        places(tmp_path, text)


def test_a_row_of_the_wrong_length_does_not_stop_the_list(tmp_path):
    text = "lon,lat,note\n139.69,35,69,a\n139.69,35.69\n139.69,35.69,b"
    with pytest.warns(UserWarning) as caught:
        found = places(tmp_path, text)
    rows = [list(notes_of(caught, x)[0].labels) for x in ("too_many_cells", "too_few_cells")]
    assert rows == [[2], [3]]
    np.testing.assert_array_equal(positions(found), [[np.nan, np.nan], PLACE, PLACE])
    assert found.cells["note"].tolist() == ["69,a", "", "b"]
    with pytest.raises(InputError, match="row 2: does not fit the header"):
        read_list(tmp_path / "list.csv", required="all")


def test_each_typed_position_has_its_own_spelling():
    def typed(*at):
        return positions(sites_of(at=at, vs30=400))

    np.testing.assert_allclose(typed(("1394124", "354124"), ("139.69,", "35.69")), [PLACE] * 2)
    with pytest.raises(InputError, match="give the longitude first"):
        typed(("N35.69", "E139.69"))


def test_south_is_kept_and_whole_degrees_are_doubted(tmp_path):
    assert positions(places(tmp_path, "lon,lat\n139.5,S35°30′")).tolist() == [[139.5, -35.5]]
    with noted("whole_degrees"):
        places(tmp_path, "lon,a,lat,b\n139,41,35,41")


def test_a_workbook_with_merged_headings(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["ため池一覧"],
        ["名称", "緯度", None, None, "経度"],
        [None, *"度分秒度分秒"],
        ["一の池", 35, 41, 24, 139, 41, 24],
        ["二の池", 35, None, 24, 139, 41, 24],
        ["三の池", None, 41, 24, 139, 41, 24],
    ]:
        book.active.append(row)
    book.save(tmp_path / "ponds.xlsx")
    with noted("position_unreadable", rows=[5, 6]):
        found = read_list(tmp_path / "ponds.xlsx")
    np.testing.assert_allclose(positions(found), [PLACE, *[[np.nan, np.nan]] * 2])
    assert found.cells.loc[4].tolist() == ["一の池", "35", "41", "24", "139", "41", "24"]


#: The origin of the plane system IX is at 139° 50′ E, 36° N
ORIGIN = [139 + 50 / 60, 36]
ATTRIBUTES = {"名称": "北小学校", "番号": "007", "vs30": 250}
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Folder><Placemark><ExtendedData>
<Data name="名称"><value>北小学校</value></Data><SchemaData><SimpleData name="番号">007</SimpleData>
<SimpleData name="vs30">250</SimpleData></SchemaData></ExtendedData>
<Point><coordinates> 139.8333333333,36,0 </coordinates></Point></Placemark></Folder></kml>"""


def write_layer(path, crs, point, **options):
    schema = {"geometry": "Point", "properties": {"名称": "str", "番号": "str", "vs30": "int"}}
    with fiona.open(path, "w", crs=crs, schema=schema, **options) as layer:
        layer.write({"geometry": {"type": "Point", "coordinates": point}, "properties": ATTRIBUTES})


@pytest.mark.parametrize("is_zipped", [False, True])
@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg", "a.shp", "a.kml"])
def test_a_layer_in_its_own_coordinate_system(tmp_path, name, is_zipped):
    path = tmp_path / "layer" / name
    path.parent.mkdir()
    if name == "a.kml":
        path.write_text(KML, encoding="utf-8")
    else:
        write_layer(path, "EPSG:6677", (0, 0), encoding="cp932" if name == "a.shp" else None)
        path.with_suffix(".cpg").unlink(missing_ok=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        found = read_list(
            shutil.make_archive(path.parent, "zip", path.parent) if is_zipped else path
        )
    np.testing.assert_allclose(positions(found), [ORIGIN], rtol=0, atol=1e-8)
    assert found.cells.iloc[0, :3].tolist() == ["北小学校", "007", "250"]
    assert (found.names[1], found.values["vs30"][1]) == ("北小学校", 250)


def test_a_layer_in_the_old_datum_or_in_none(tmp_path):
    write_layer(tmp_path / "old.shp", "EPSG:4301", PLACE, encoding="utf-8")
    np.testing.assert_allclose(
        positions(read_list(tmp_path / "old.shp")), [PLACE + SHIFT], rtol=0, atol=5e-5
    )
    write_layer(tmp_path / "none.shp", None, (-12000, -34000), encoding="utf-8")
    with (
        noted("no_coordinate_system"),
        pytest.raises(InputError, match="not in degrees"),
    ):
        read_list(tmp_path / "none.shp")


SHAKEMAP = "shakemap --model JSHIS2017 --imt JMA --direct --mag 7 --hypocentre 139.5 35.6 16"


def test_geojson_returns_every_row_as_typed_and_is_a_list_again(cli):
    Path("list.csv").write_text("id,経度,緯度\n007,139.693456,35.6900\n--,,\n", encoding="utf-8")
    cli(f"{SHAKEMAP} --points list.csv --format geojson csv --out first")
    placed, unplaced = json.loads(Path("first/shakemap.geojson").read_text())["features"]
    assert placed["geometry"]["coordinates"] == [139.693456, 35.69] and not unplaced["geometry"]
    assert [*placed["properties"].values()][:3] == ["007", 139.693456, "35.6900"]
    assert "\n--,,," in Path("first/shakemap.csv").read_text(encoding="utf-8")
    cli(f"{SHAKEMAP} --points first/shakemap.geojson --format geojson --out second")
    again = json.loads(Path("second/shakemap.geojson").read_text())["features"][0]["properties"]
    assert [*again.values()][:3] == ["007", 139.693456, "35.6900"]
    assert all(again[name] == value for name, value in placed["properties"].items())


def test_wrong_minutes_and_a_wrong_hemisphere_cost_only_their_rows(cli):
    rows = "".join(f"139°41′30″,{lat}\n" for lat in ("35°71′22″", "S35°41′22″", "35°41′22″"))
    Path("list.csv").write_text(f"lon,lat\n{rows}", encoding="utf-8")
    printed = cli(f"{SHAKEMAP} --points list.csv --format csv").err
    assert all(Text("some_places", some=1, of=3, row=row) in printed for row in (2, 3))
    medians = read_list("shakemap/shakemap.csv").cells["median"]
    assert list(medians == "") == [True, True, False]


def test_a_converted_list_is_not_converted_twice(cli):
    Path("list.csv").write_text("In the Tokyo datum\nlon,lat\n139.69,35.69\n")
    cli(f"{SHAKEMAP} --points list.csv --format csv")
    with noted("differs_from_lon_used"):
        read_list("shakemap/shakemap.csv")
    Path("list.csv").write_text("lon,lat,datum\n139.69,35.69,Tokyo\n")
    cli(f"{SHAKEMAP} --points list.csv --format csv")
    again = read_list("shakemap/shakemap.csv")
    used = again.cells[["lon_used", "lat_used"]].astype(float)
    for found in (used, positions(again)):
        np.testing.assert_allclose(found, [PLACE + SHIFT], rtol=0, atol=5e-5)
