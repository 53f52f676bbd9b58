"""ShakeMap's rupture.json and stationlist.json."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib.geo import Mesh

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.engine.rupture_files import read_rupture
from oq_japan_gmpe.sites.stations import read_stations
from tests.files.reading import read_flatfile
from tests.notes import notes_of

KM = 1 / 111.195  # in degrees, on the equator
#: 20 km northward, dipping 45° to the east
PLANE = [[0, 0, 2], [0, 20, 2], [10, 20, 12], [10, 0, 12]]
#: The same plane, 30 km long at the bottom
TRAPEZIUM = [[0, 0, 2], [0, 20, 2], [10, 25, 12], [10, -5, 12]]


def rupture(folder, *rings, **changes):
    """Rings are in km from 135°E on the equator."""
    closed = [[[135 + x * KM, y * KM, z] for x, y, z in (*ring, ring[0])] for ring in rings]
    geometry = {"type": "MultiPolygon", "coordinates": [closed]} if rings else {"type": "Point"}
    given = {"mag": 6.5, "lon": 135 + 5 * KM, "lat": 10 * KM, "depth": 7, "mech": "RS", "rake": 0}
    path = folder / "rupture.json"
    path.write_text(json.dumps({"metadata": given | changes, "features": [{"geometry": geometry}]}))
    return path


def rrup(found, x, y):
    return found.surface.get_min_distance(Mesh(np.array([135 + x * KM]), np.array([y * KM]))).item()


@pytest.mark.parametrize("ring", [PLANE, [PLANE[i] for i in (1, 0, 3, 2)], TRAPEZIUM])
def test_a_plane_dips_to_its_side_whichever_way_its_ring_runs(tmp_path, ring):
    found = read_rupture(rupture(tmp_path, ring))
    assert (found.mag, found.rake, found.hypocenter.z) == (6.5, 90, 7)
    assert rrup(found, 10, 10) == pytest.approx(12 / 2**0.5, abs=0.15)
    assert rrup(found, -10, 10) == pytest.approx(np.hypot(10, 2), abs=0.15)


def test_a_trapezium_keeps_its_corners(tmp_path):
    found = read_rupture(rupture(tmp_path, TRAPEZIUM))
    assert rrup(found, 30, 45) == pytest.approx(np.linalg.norm([20, 20, 12]), abs=0.1)


def test_every_segment_of_every_ring_counts(tmp_path):
    top = [[0, 40, 0], [0, 50, 0], [10, 60, 0]]
    bent = [*top, *([x, y, 15] for x, y, _ in top[::-1])]
    found = read_rupture(rupture(tmp_path, PLANE, bent, rake=200))
    assert found.rake == -160
    distances = [rrup(found, *site) for site in ((-10, 10), (-3, 45), (13, 64))]
    assert distances == pytest.approx([np.hypot(10, 2), 3, 5], abs=0.05)


def test_what_the_rupture_does_not_give_is_said(tmp_path):
    with pytest.warns(UserWarning) as caught:
        found = read_rupture(rupture(tmp_path, mech="ALL"))
    doubts = [one.values["doubt"].code for one in notes_of(caught, "rupture_file_assumed")]
    assert doubts == ["no_mechanism", "no_fault"]
    assert rrup(found, 5, 34) == pytest.approx(25, abs=0.1)


@pytest.mark.parametrize(
    "ring, changes, cause",
    [(PLANE[:3], {}, "along its top edge"), (PLANE, {"lat": 135}, "a longitude, a latitude")],
)
def test_a_wrong_rupture_is_refused_with_the_cause(tmp_path, ring, changes, cause):
    with pytest.raises(InputError, match=f"rupture.json: .*{cause}"):
        read_rupture(rupture(tmp_path, ring, **changes))


def test_a_rupture_in_another_format_is_told_those_that_are_read(tmp_path):
    (tmp_path / "slip.fsp").write_text("% FINITE-SOURCE RUPTURE MODEL\n35.0 139.0 10.0 1.5\n")
    with pytest.raises(InputError, match="slip.fsp: is in no format .* NRML .* rupture.json"):
        read_rupture(tmp_path / "slip.fsp")


def test_a_stray_byte_in_a_name_does_not_cost_the_rupture(tmp_path):
    path = rupture(tmp_path, PLANE, locstring="C:\\x ?")
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"?", b"\xe9"))
    assert read_rupture(path).mag == 6.5


def test_typed_values_complete_a_rupture_without_an_origin(cli, tmp_path):
    command = "shakemap --model JSHIS2017 --imt PGV --direct --spacing 50 --format csv"
    path = rupture(tmp_path, PLANE)
    cli(f"{command} --rupture {path} --out whole")
    assert "has its own mag" in cli(f"{command} --rupture {path} --mag 7", 1).err
    document = json.loads(path.read_text())
    mag, *place = (str(document["metadata"].pop(x)) for x in ("mag", "lon", "lat", "depth"))
    path.write_text(json.dumps(document))
    assert "--mag and --hypocentre" in cli(f"{command} --rupture {path}", 1).err
    cli(f"{command} --rupture {path} --mag {mag} --hypocentre {' '.join(place)} --out typed")
    whole, typed = ((tmp_path / x / "shakemap.csv").read_text() for x in ("whole", "typed"))
    assert whole == typed


def test_an_engine_job_takes_the_rupture(tmp_path):
    (tmp_path / "sites.csv").write_text(f"lon,lat,vs30\n{135 - 10 * KM},{10 * KM},400\n")
    given = {"rupture_file": rupture(tmp_path, TRAPEZIUM), "site_model": tmp_path / "sites.csv"}
    medians, _ = analysis.shakemap(["Kanno2006Shallow"], "PGA", tmp_path / "job", **given)
    expected = analysis.predict("Kanno2006Shallow", 6.5, np.hypot(10, 2), ["PGA"])
    assert medians["median"].item() == pytest.approx(expected["median"].item(), rel=0.01)


def station(code, kind="seismic", **channels):
    """Each channel is its PGA in %g, and perhaps a flag. Its SA(1.0) is twice that."""
    listed = [
        {
            "name": name,
            "amplitudes": [
                {"name": "pga", "value": pga, "units": "%g", "flag": flag[0] if flag else "0"},
                {"name": "sa(1.0)", "value": np.log(pga / 50), "units": "ln(g)", "flag": ""},
                {"name": "pgv", "value": "null", "units": "cm/s", "flag": "0"},
            ],
        }
        for name, (pga, *flag) in channels.items()
    ]
    properties = {"code": code, "station_type": kind, "vs30": 300, "channels": listed}
    return {
        "id": f"BO.{code}",
        "geometry": {"coordinates": [135.4, 35.1]},
        "properties": properties,
    }


@pytest.fixture
def station_list(tmp_path):
    features = [
        station("A", HNZ=[5], HNE=[15], HNN=[10], BHE=[1], BHN=[1], BHZ=[1]),
        station(
            "B", GREATER_OF_TWO_HORIZONTALS=[30, "UnknownOrientation"], H1=[20], H2=[30], Z=[8]
        ),
        station("C", N=[90, "Outlier"], E=[80]),
        station("D", UNK=[40]),
        station("E", "macroseismic", mmi=[3]),
    ]
    path = tmp_path / "stationlist.json"
    path.write_text(json.dumps({"features": features, "metadata": {"eventid": "us1"}}))
    return path


def test_a_station_list_is_a_flatfile(station_list):
    table = read_flatfile(station_list)
    rows, nan = table.frame, np.nan
    assert list(rows["station"]) == ["BO.A", "BO.B", "BO.C", "BO.D"] and set(rows["event"]) == {
        "us1"
    }
    np.testing.assert_allclose(
        rows[["PGA_h1", "PGA_h2", "PGA_v", "PGA_larger", "PSA(1.0)_h2"]],
        [
            [0.1, 0.15, 0.05, nan, 0.3],
            [0.2, 0.3, 0.08, nan, 0.6],
            [nan] * 4 + [1.6],
            [nan, nan, nan, 0.4, nan],
        ],
    )
    for line in ("read (5 rows)", "(1 row): macroseismic", "(1 row): values of PGA", "assumed (1"):
        assert line in str(table.account)


def test_a_station_list_gives_stations_with_and_without_their_network(station_list):
    stations = read_stations(station_list)
    assert stations.loc[["BO.A", "A"]].to_dict("list") == {
        "lon": [135.4] * 2,
        "lat": [35.1] * 2,
        "vs30": [300] * 2,
    }


def test_one_file_in_place_of_the_other_is_refused(tmp_path, station_list):
    with pytest.raises(InputError, match="ShakeMap's rupture: it lacks 'mag'"):
        read_rupture(station_list)
    with pytest.raises(InputError, match="cannot be read as ShakeMap's station list"):
        read_flatfile(rupture(tmp_path, PLANE))


@pytest.mark.parametrize(
    "own, doubt",
    [({"repi": 150.0}, "distances differ"), ({"mag": 4.0}, "magnitude is 4"), ({}, None)],
)
def test_records_of_another_earthquake_than_the_rupture(tmp_path, own, doubt):
    rows = pd.DataFrame({"station": ["A", "B"], "lon": [0.1, 0.2], "lat": 0.1, "PGA_larger": 0.1})
    reading = analysis.Reading(rupture=rupture(tmp_path, PLANE))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        analysis.open_flatfile(rows.assign(**own), reading=reading)
    said = [one.text() for one in notes_of(caught, "another_earthquake")]
    assert [doubt in one for one in said] == ([True] if doubt else [])
