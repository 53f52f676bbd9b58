"""The same two made-up records, written as each public layout would write them."""

import io

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.files.flatfile import Reading, Request, observed, read_parts
from oq_japan_gmpe.files.flatfile.table import joined
from oq_japan_gmpe.notes import recording
from tests.files.reading import read_flatfile
from tests.helpers import ROOT
from tests.notes import notes_of

CASES = ROOT / "tests/files/cases"

#: 0.1 g is 98.0665 gal and 10 %g
ESM = """\
event_id;event_time;network_code;station_code;Mw;EMEC_Mw;ev_depth_km;fm_type_code;es_rake;\
vs30_m_sec;vs30_m_sec_WA;epi_dist;U_hp;V_hp;U_pga;V_pga;W_pga;U_pgv;rotD50_T1_000;U_ia;U_T90
A;2001-03-24 06:27:54;IT;S1;6.5;6.4;10;TF;;400;300;30;0.1;0.2;-98.0665;49.03325;\
-9.80665;-5;196.133;50;12
B;2002-01-02 00:00:00;IT;S2;;5.5;20;NF;-80;;250;60;0.1;0.05;49.03325;9.80665;9.80665;2;98.0665;5;7
"""
NGA_WEST2 = """\
EQID,YEAR,MODY,Station Sequence Number,Earthquake Magnitude,Hypocenter Depth (km),\
Vs30 (m/s) selected for analysis,EpiD (km),ClstD (km),Unused,Unused,"TYPE
(CRjb = 2)",Lowest Usable Freq - Ave. Component (Hz),PGA (g),T1.000S,Damping (%),RotD percentile
1,2001,324,7,6.5,10,400,30,-999,,,C1,0.25,0.1,0.2,5,50
2,2002,102,8,5.5,20,250,60,-888,,,C1,0.5,0.05,0.1,5,50
"""
NGA_SUB = """\
NGAsubEQID,NGAsubSSN,Station_Name,Earthquake_Magnitude,Hypocenter_Depth_km,\
Vs30_Selected_for_Analysis_m_s,EpiD_km,Longest_Usable_Period_for_PSa_Ave_Component_sec,PGA_g,\
PGV_cm_sec,T = 1.0
4000001.0,4000429.0,X,6.5,10,400,30,4,0.1,5,0.2
4000002.0,-999,Y,5.5,20,250,60,2,0.05,2,0.1
"""
EGSIM = """\
evt_id,sta_id,mag,evt_depth,vs30,repi,PGA,SA(1.000)
A,S1,6.5,10,400,30,0.1,0.2
B,S2,5.5,20,250,60,0.05,0.1
"""
GMPROCESS = """\
EarthquakeId,StationID,EarthquakeMagnitude,EarthquakeDepth,EpicentralDistance,PGA,PGV,SA(1.000)
A,S1,6.5,10000,30,10,5,20
B,S2,5.5,20000,60,5,2,10
"""
OTHER = """\
Quake,Site,M,Depth [m],Dist,Peak,Sa1 (m/s²)
A,S1,6.5,10000,30,98.0665,1.96133
B,S2,5.5,20000,60,49.03325,0.980665
"""
OTHER_NAMES = {"event": "Quake", "station": "Site", "mag": "M", "hypo_depth": "Depth [m]"}
OTHER_NAMES |= {"repi": "dist", "PGA": "Peak", "SA(1)": "Sa1 (m/s²)"}

PGA, SA = [0.1, 0.05], [0.2, 0.1]
COMMON = {"mag": [6.5, 5.5], "hypo_depth": [10, 20], "repi": [30, 60]}
DATES = [pd.Timestamp(2001, 3, 24), pd.Timestamp(2002, 1, 2)]
FROM_ESM = {
    "station": ["IT.S1", "IT.S2"],
    "date": DATES,
    "rake": [90, -80],
    "vs30": [400, 250],
    "PGA_h1": PGA,
    "PGA_h2": [0.05, 0.01],
    "PGA_v": [0.01, 0.01],
    "PGV_h1": [5, 2],
    "SA(1.0)_rotd50": SA,
    "RSD595_h1": [12, 7],
    "longest_usable_period": [4, 8],
}
FROM_NGA = {"PGA_rotd50": PGA, "PSA(1.0)_rotd50": SA, "vs30": [400, 250]}
FROM_NGA |= {"longest_usable_period": [4, 2]}
#: The layout that is reported, the file, what the user says, and the columns beside COMMON
FILES = {
    "ESM": ("ESM", ESM, {}, {**FROM_ESM, "IA_h1": [0.5, 0.05]}),
    "ESM's web service": (
        "ESM",
        ESM.replace("event_id", "esm_event_id").replace("m_sec", "m_s").replace("U_", "u_"),
        {},
        FROM_ESM,
    ),
    "GEM": ("GEM", ESM.replace("U_ia", "st_backarc"), {}, FROM_ESM),
    "NGA-West2": ("NGA-West2", NGA_WEST2, {}, {**FROM_NGA, "date": DATES, "rrup": [np.nan] * 2}),
    "in gal": (
        "NGA-West2",
        NGA_WEST2.replace("PGA (g)", "PGA (cm/sec^2)"),
        {},
        {"PGA_rotd50": np.divide(PGA, 980.665), "PSA(1.0)_rotd50": SA},
    ),
    "in words": ("ESM", ESM.replace("rotD50", "rot D50").replace("epi_d", "Epid"), {}, FROM_ESM),
    "through R": ("NGA-West2", NGA_WEST2.replace("PGA (g)", "PGA..g."), {}, FROM_NGA),
    "RotD100, 2%": (
        "NGA-West2",
        NGA_WEST2.replace(",5,50", ",2,100"),
        {},
        {"PGA_rotd100": PGA, "PSA(1.0@2%)_rotd100": SA},
    ),
    "vertical": (
        "NGA-West2 vertical",
        NGA_WEST2.replace("Ave. Component", "V"),
        {},
        {"PGA_v": PGA, "PSA(1.0)_v": SA},
    ),
    "NGA-Sub": (
        "NGA-Sub",
        NGA_SUB,
        {},
        {**FROM_NGA, "event": ["4000001", "4000002"], "station": ["4000429", "Y"]},
    ),
    "eGSIM": ("eGSIM", EGSIM, {"component": "larger"}, {"PGA_larger": PGA, "SA(1.0)_larger": SA}),
    "gmprocess": (
        "gmprocess",
        GMPROCESS,
        {},
        {"PGA_rotd100": PGA, "PGV_rotd100": [5, 2], "PSA(1.0)_rotd100": SA},
    ),
    "any other": (
        "oq-japan",
        OTHER,
        {"columns": OTHER_NAMES, "units": "gal", "component": "average", "spectra": "pseudo"},
        {"PGA_average": PGA, "PSA(1.0)_average": SA},
    ),
}


@recording()
def read(source, imts=None, extra=(), **reading):
    return joined(list(read_parts(source, Request(imts, extra, Reading(**reading)))))


def saved(tmp_path, text, name="flat.csv"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def as_frame(text):
    return pd.read_csv(io.StringIO(text), sep=";" if ";" in text else ",")


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
@pytest.mark.parametrize("name", FILES)
def test_every_layout(tmp_path, name, kind):
    layout, text, reading, expected = FILES[name]
    path = saved(tmp_path, text, f"rotd100.0.{kind}")
    if kind == "xlsx":
        with pd.ExcelWriter(path) as book:
            pd.DataFrame({"About": ["these records"]}).to_excel(book, sheet_name="notes")
            as_frame(text).to_excel(book, sheet_name="records", startrow=2)
    table = read(path, extra=["backarc"], **reading)
    [opened] = notes_of(table, "flatfile_read")
    assert opened.values["layout"].values == {"name": layout}
    for column, values in {**COMMON, **expected}.items():
        is_number = table.frame[column].dtype == float
        wanted = pytest.approx(list(values), nan_ok=True) if is_number else values
        assert list(table.frame[column]) == wanted, column


def test_a_dataframe_is_read_as_its_file_is_and_left_alone(tmp_path):
    frame = as_frame(ESM).set_index("event_id")
    before = frame.copy()
    from_file = read(saved(tmp_path, ESM)).frame.reset_index(drop=True)
    pd.testing.assert_frame_equal(read(frame).frame, from_file, check_index_type=False)
    pd.testing.assert_frame_equal(frame, before)


def test_the_account_counts_what_was_filled(tmp_path):
    filled = read(saved(tmp_path, ESM)).account.having("filled")
    counts = {one.values["name"]: one.rows for one in filled}
    assert counts == {"mag": 1, "vs30": 1, "rake": 1, "longest_usable_period": 2}


@pytest.mark.parametrize(
    "text, reading, message",
    [
        (EGSIM, {}, "gives the component; state it with --file-component"),
        (GMPROCESS, {}, "--file-component"),
        (OTHER, {"columns": OTHER_NAMES}, "unit or component; state it with --unit PGA=UNIT and"),
        ("event,station,PGA\na,b,1\n", {"component": "larger"}, "--unit PGA="),
        ("event,station,NS\na,b,1\n", {"columns": {"PGA_h1": "NS"}}, "--unit PGA="),
        (OTHER, {}, "no column station: name it with --column station="),
        ("Quake,Peak\na,1\n", {}, "no header row of a known layout.*--column"),
        (OTHER, {"columns": {**OTHER_NAMES, "PGA": "Peek"}}, "no column Peek.*did you mean Peak"),
        (OTHER, {"columns": {"magg": "M"}}, "not one of our columns .did you mean mag"),
        (NGA_WEST2.replace("PGA (g)", "PGA (cm/s)"), {}, "cm/s is no unit of acceleration"),
        (NGA_WEST2.replace("0.1,5,50", "0.1,5,100"), {}, "mix the rotd values 50 and 100"),
        (NGA_WEST2.replace(",5,50", ",5,0"), {}, "RotD00"),
        (ESM, {"units": "furlong"}, "not one of the units"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_nothing_is_guessed(tmp_path, text, reading, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, text), ["PGA"], **reading)


def test_a_named_unit_overrules_a_heading_and_a_bare_one_does_not(tmp_path):
    path = saved(tmp_path, NGA_WEST2)
    bare, named = (read(path, units=unit).frame.iloc[0] for unit in ("%g", "PGA=%g"))
    assert (bare["PGA_rotd50"], bare["PSA(1.0)_rotd50"]) == pytest.approx((0.1, 0.002))
    assert (named["PGA_rotd50"], named["PSA(1.0)_rotd50"]) == pytest.approx((0.001, 0.2))


@pytest.mark.parametrize(
    "case, column, expected",
    [
        ("mjma_heading", "mag_jma", [7.3, 7.3, 6.1, 6.1]),
        ("missing_event", "station", ["s1", "s2"]),
        ("rake_270", "rake", [-90]),
        ("true_false_flags", "backarc", [0, 1]),
        ("two_line_heading", "PGA_h1", [0.087, 0.04]),
        ("one_horizontal_value", "SA(1.0)_larger", [0.30, 0.16]),
        ("esm_headings", "PGA_h1", pytest.approx([85.2 / 980.665])),
    ],
)
def test_cases(case, column, expected):
    assert list(read_flatfile(CASES / f"{case}.csv", extra=["backarc"]).frame[column]) == expected


@pytest.mark.parametrize(
    "cells, expected",
    [
        (["2001/3/24 6:27", "20020102"], DATES),
        (["3/24/2001", "1/2/2002"], DATES),
        (["24.3.2001", "2.1.2002"], DATES),
        (["3/4/2001", "1/2/2002"], [pd.NaT] * 2),
    ],
)
def test_only_unambiguous_dates_are_read(cells, expected):
    frame = pd.DataFrame({"event": ["a", "b"], "station": "s", "date": cells})
    assert list(read(frame).frame["date"]) == expected


def test_a_nameless_station_is_no_other_station():
    frame = pd.DataFrame({"event": "a", "station": ["", "-999", ""], "lon": [139, 140, np.nan]})
    assert read(frame.assign(lat=35)).frame["station"].is_unique


def test_each_component_comes_from_the_nearest_column():
    nan = np.nan
    columns = {"PGA_rotd50": [0.2, nan, nan], "PGA_larger": [0.3, 0.3, nan], "PGA_rotd100": 0.4}
    table = read(pd.DataFrame({"event": "a", "station": [1, 2, 3], **columns}))
    central = np.sqrt(0.934 * (2 * 0.833 - 0.934))  # Ansary's Table I
    for component, values, converted in (
        ("resultant", [0.4] * 3, [False] * 3),
        ("larger", [0.3, 0.3, 0.4 * 0.934], [False, False, True]),
        ("geometric_mean", [0.2, 0.3 / 0.934 * central, 0.4 * central], [False, True, True]),
        ("random", [0.2, 0.3 / 0.934 * central, 0.4 * central], [False, True, True]),
    ):
        found = observed(table, "PGA", component)
        assert list(found["observed"]) == pytest.approx(values)
        assert list(found["converted"]) == converted
