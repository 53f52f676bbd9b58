"""A row is not always a record, and a name is not always one earthquake."""

import warnings

import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.analysis import Reading, open_flatfile
from oq_japan_gmpe.files.tables import read_table
from oq_japan_gmpe.sites.stations import read_stations
from tests.files.reading import read_flatfile
from tests.notes import noted

HEADER = "event,station,mag,PGA_h1\n"
RECORDS = HEADER + "E1,第１小学校,6.5,0.12\nE1,Well № 2,6.5,0.05\n"


@pytest.fixture
def write(tmp_path):
    def written(content, name="flat.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return written


def quietly(read, *arguments):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return read(*arguments)


@pytest.mark.parametrize(
    "text",
    [
        "NGAsubEQID,NGAsubSSN,Earthquake_Magnitude,Sensor_Depth_m,PGA_g\n1,A,7,0,.1\n1,B,7,200,.02",
        "event,station,Sensor depth (km),PGA_h1\n1,A,,0.1\n1,B,0.1,0.02",
        "event,station,sensor,PGA_h1\n1,A,surface,0.1\n1,B,Borehole,0.02",
    ],
)
def test_a_borehole_sensor_is_dropped_in_any_layout(write, text):
    table = read_flatfile(write(text))
    [dropped] = table.account.having("dropped")
    assert list(table.frame["station"]) == ["A"]
    assert dropped.rows == 1 and dropped.code in ("sensor_too_deep", "sensor_in_borehole")


@pytest.mark.parametrize(
    "last",
    [
        "E1,Mean:,6.5,0.085",
        "E1,Average (n=2),6.5,0.085",
        "Total,,13,0.17",
        "E1 平均,,6.5,0.085",
        "E1,合計,,0.17",
        "Gesamt,,6.5,0.17",
    ],
)
def test_a_total_is_no_record_and_names_stay_as_typed(write, last):
    table = read_flatfile(write(RECORDS + last))
    assert list(table.frame["station"]) == ["第１小学校", "Well № 2"]
    assert "total" in table.account.lines("dropped")[0]


def test_records_that_only_look_like_totals_are_kept(write):
    rows = "E1,MAX,6.5,0.17\nE1,Total Refinery,6.5,0.1\nE1,,6.5,0.2\n"
    assert len(read_flatfile(write(RECORDS + rows)).frame) == 5


def test_a_station_is_found_however_wide_its_digits_are(write):
    stations = write("station,vs30\n第1小学校,300\nWell № 2,500\nTotal,800\n", "stations.csv")
    files = write(RECORDS), write(HEADER + "E2,第1小学校,5,0.01\n", "more.csv")
    with noted("total_is_no_place", rows=[4]):
        rows = open_flatfile(files, reading=Reading(stations=stations)).frame
        assert len(read_stations(stations)) == 2
    assert list(rows["station"]) == ["第１小学校", "Well № 2", "第１小学校"]
    assert list(rows["vs30"]) == [300, 500, 300]


@pytest.mark.parametrize(
    "name, second, is_other",
    [
        ("rupture", "7.0,135.0,2001-03-24", True),
        ("rupture", "6.0,135.2,2001-03-24", True),
        ("rupture", "6.0,,", False),
        ("Geiyo", "6.0,135.1,2001-03-24", False),  # another agency's epicentre
        ("Geiyo", "6.0,135.0,2001-03-28", True),
    ],
)
def test_two_earthquakes_of_one_name_are_two(write, name, second, is_other):
    accounts = {"a": "6.0,135.0,2001-03-24", "b": second, "c": second}
    files = [
        write(f"event,station,mag,hypo_lon,date,PGA_h1\n{name},{key},{cells},0.1\n", f"{key}.csv")
        for key, cells in accounts.items()
    ]
    table = read_flatfile(files)
    later = f"{name}_2" if is_other else name
    assert list(table.frame["event"]) == [name, later, later]
    assert bool(table.account.lines("assumed")) == is_other


@pytest.mark.parametrize(
    "text",
    [
        '"event" "station" "mag" "PGA_h1"\n1 "A 1" 6.0 0.5\n1 "B" 6.0 0.25\n',
        '"event" "station" "mag" "PGA_h1"\n"7" 1 "A 1" 6.0 0.5\n"8" 1 "B" 6.0 0.25\n',
        '# event  station  mag  PGA_h1 (g)\n   1  "A 1"\t6.0  0.5  \n# a b c d\n   1  B  6.0  0.25',
        'PGA and PGV by event, station and mag\nevent station mag PGA_h1\n1 "A 1" 6 .5\n1 B 6 .25',
        "PGA and PGV by event and station and mag\nevent,station,PGA_h1\n1,A 1,0.5\n1,B,0.25\n",
    ],
)
def test_columns_parted_by_spaces(write, text):
    rows = read_flatfile(write(text)).frame[["event", "station", "PGA_h1"]]
    assert rows.to_numpy().tolist() == [["1", "A 1", 0.5], ["1", "B", 0.25]]


def test_a_missing_cell_among_spaces_is_refused(write):
    with pytest.raises(InputError, match="row 3: 3 cells under a header of 4"):
        read_flatfile(write("event station mag PGA_h1\n1 A 6 0.5\n1 B     0.25\n"))


@pytest.mark.parametrize(
    "read",
    [
        read_flatfile,
        lambda path: open_flatfile(path, reading=Reading({"mag": "mag"})),
        lambda path: read_table(path, ["station", "mag"], text=["station"]),
    ],
)
def test_a_repeated_column_must_repeat_its_values(write, read):
    text = "event,station,mag,station,mag,PGA_h1,PGA_h1\n1,A,6,A,6.0,.1,.1\n2,B,7,B,7,.2,.2\n"
    assert list(read(write(text)).frame["mag"]) == [6, 7]
    with pytest.raises(InputError, match="columns 3 and 5 are both mag, but differ in row 3"):
        read(write(text.replace("B,7,.2", "B,7.1,.2")))


def named(*names):
    return HEADER + "".join(f"1,{name},6,0.1\n" for name in names)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp932"])
def test_a_stray_byte_spoils_only_its_own_name(write, encoding):
    content = named("益城", "西原村", "X?").encode(encoding).replace(b"?", b"\xe9")
    with noted("stray_bytes", says=r"stray bytes \(row 4\)"):
        assert list(read_flatfile(write(content)).frame["station"]) == ["益城", "西原村", r"X\xe9"]


@pytest.mark.parametrize(
    "encoding, names",
    [
        ("cp1252", ["Montréal", "Orléans"]),  # which Shift-JIS decodes too
        ("cp1252", ["St John’s"]),
        ("euc_jp", ["益城", "熊本"]),
        ("cp932", ["ﾏｼｷ", "ｸﾏﾓﾄ"]),
    ],
)
def test_an_encoding_in_doubt_is_said(write, encoding, names):
    with noted("encoding_guessed"):
        assert list(read_flatfile(write(named(*names).encode(encoding))).frame["station"]) == names


@pytest.mark.parametrize("name", ["那覇", "津", "A棟", "つくば", "鵠沼"])
def test_one_japanese_name_is_enough_to_tell_shift_jis(write, name):
    assert (
        quietly(read_flatfile, write(named(name).encode("cp932"))).frame["station"].item() == name
    )
