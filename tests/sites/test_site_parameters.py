"""A site keeps its own parameters, its blanks are filled in order, and units are checked."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.files.jshis.deep_structure import depths_at
from oq_japan_gmpe.notes import Text, recording
from tests import national
from tests.files.reading import sites_of
from tests.notes import noted

MORIKAWA = "MorikawaFujiwara2013SubSlabNE"
QUAKE = "--mag 7 --hypocentre 139.5 35.6 60 --direct --format csv"
#: By JIS X 0410 these lie in the cells 53394525, 53394526 and 53394527
LIST = "lon,lat,vs30,z1pt4\n139.69,35.69,250,1500\n139.705,35.69,250,\n139.72,35.69,250,\n"


def write_depths(path, depths):
    head = ",".join(["# CODE", "S0", *(f"D{layer}" for layer in range(32))])
    rows = [
        ",".join(map(str, [code, 5, *[1] * 17, depth, *[9000] * 14]))
        for code, depth in depths.items()
    ]
    Path(path).write_text("\n".join(["#", "# VER. = 1.0", head, *rows, ""]))


@pytest.mark.parametrize(
    "deep, extras, depths",
    [
        (None, {}, [1500, 300, 300]),
        (None, {"z1pt4": 50}, [1500, 50, 50]),
        ("deep.csv", {}, [1500, 820, 300]),
        ("deep.csv", {"z1pt4": 50}, [1500, 820, 50]),
    ],
)
def test_the_order_in_which_a_depth_is_found(tmp_path, deep, extras, depths):
    (tmp_path / "list.csv").write_text(LIST)
    write_depths(tmp_path / "deep.csv", {53394525: 700, 53394526: 820})
    where = {"points": tmp_path / "list.csv", "deep_structure": deep and tmp_path / deep}
    with recording() as account:
        values = sites_of({"vs30", "z1pt4"}, extras=extras, **where).values
    assert values["z1pt4"].tolist() == depths
    assert values["z1pt4_assumed"].tolist() == [depth == 300 for depth in depths]
    assert account.table().query("action == 'assumed'")["rows"].sum() == depths.count(300)


def test_cells_of_the_tokyo_datum_lie_to_the_north_west(tmp_path):
    """In Tokyo the old longitude is some 12 seconds greater, and the cells part at 139.7°."""
    write_depths(tmp_path / "deep.csv", {"53394525N": 700, "53394526N": 820})
    found = depths_at(tmp_path / "deep.csv", pd.Series([139.695, 139.699]), pd.Series([35.69] * 2))
    assert found.tolist() == [700, 820]


def test_depths_saved_by_a_spreadsheet_are_read_or_refused(tmp_path):
    path, at = tmp_path / "deep.csv", (pd.Series([139.69, 139.705]), pd.Series([35.69] * 2))
    write_depths(path, {"53394525.0": 700.5, 53394526: '"1,820.25"'})
    assert depths_at(path, *at).tolist() == [700.5, 1820.25]
    write_depths(path, {53394525: 700, 53394526: '"1,820"'})
    with pytest.raises(InputError, match="a decimal comma or a thousands separator"):
        depths_at(path, *at)


@pytest.mark.parametrize("where", ["--points", "--site-model"])
def test_set_fills_only_blanks(cli, where):
    def medians(depths, flags=""):
        rows = [f"{139.69 + n / 100},35.69,250,{depth}" for n, depth in enumerate(depths)]
        Path("list.csv").write_text("\n".join(["lon,lat,vs30,z1pt4", *rows]))
        cli(f"shakemap --model {MORIKAWA} --imt SA(3.0) {QUAKE} {where} list.csv {flags}")
        return pd.read_csv("shakemap/shakemap.csv")["median"].tolist()

    assert medians([1500, ""], "--set z1pt4=80") == medians([1500, 80]) != medians([80, 80])


@pytest.mark.parametrize(
    "column, value, status, message",
    [
        ("z1pt4", 1.5, 0, "z1pt4 is in m"),
        ("z2pt5", 3000, 1, "a depth to Vs 2500 in km"),
    ],
)
def test_a_depth_in_the_wrong_unit(cli, column, value, status, message):
    model = MORIKAWA if column == "z1pt4" else "SiEtAl2020SInter"
    command = f"shakemap --model {model} --imt SA(3.0) {QUAKE}"
    Path("list.csv").write_text(f"lon,lat,{column}\n139.69,35.69,{value}\n")
    assert message in cli(f"{command} --points list.csv", status).err
    assert message in cli(f"{command} --spacing 50 --set {column}={value}", status).err
    assert (
        message
        in cli(
            f"predict {model} --mag 7 --distance 90 --imt PGA --set {column}={value}"
            + " --set xvf=0" * (column == "z1pt4"),
            status,
        ).err
    )


def test_a_heading_may_state_another_unit(tmp_path):
    (tmp_path / "list.csv").write_text("lon,lat,z1pt4 (km),z2pt5 [m]\n139.69,35.69,1.5,3000\n")
    places = sites_of({"z1pt4", "z2pt5"}, points=tmp_path / "list.csv")
    assert places.values[["z1pt4", "z2pt5"]].to_numpy().tolist() == [[1500, 3]]


def test_predict_finds_the_front_from_a_position():
    """The front has a corner at 141° E, 39.3° N."""

    def median(**extras):
        table = analysis.predict(
            MORIKAWA, 7, 150, "PGA", geometry=analysis.Geometry(100), extras=extras
        )
        return table["median"][0]

    with noted("reference_depth_of_site", says="z1pt4 of 300 m"):
        on_the_front = median(lon=141.0, lat=39.3)
    assert on_the_front == pytest.approx(median(xvf=0, z1pt4=300), rel=1e-3)
    assert median(lon=140.2, lat=39.3) < on_the_front < median(lon=141.8, lat=39.3)
    with pytest.raises(InputError, match="extras={'lon'"):
        median()


@pytest.mark.filterwarnings("default")
def test_a_path_through_volcanoes_is_said_to_be_none(cli):
    command = "predict ZhaoEtAl2016Asc --mag 7 --distance 50 --imt PGA"
    assert "rvolc" not in cli(f"{command} --set rvolc=20").err
    assert Text("rvolc_assumed") in cli(command).err


def test_sites_writes_the_depth_and_the_front(cli, tmp_path):
    national.write(tmp_path)
    write_depths("deep.csv", {53390000: 640})
    Path("list.csv").write_text("lon,lat\n139.005,35.337\n")
    cli(f"sites {national.TILE} --points list.csv --deep-structure deep.csv --out s.csv")
    [site] = pd.read_csv("s.csv").itertuples()
    assert site.z1pt4 == 640 and abs(site.xvf) < 20


def test_arrays_serve_as_lists():
    def results(listed):
        models, imts = listed(["JSHIS2017", "Kanno2006Shallow"]), listed(["PGV", "JMA"])
        where = {"epicentre": listed([139.5, 35.5]), "region": listed([139, 35, 140, 36])}
        yield analysis.predict("JSHIS2017", listed([6, 7]), listed([20, 50]), imts)
        yield analysis.shakemap(models, imts, mag=7, spacing=30, **where).medians

    assert all(map(pd.DataFrame.equals, results(np.array), results(list)))
