"""A user is told of station terms, of a near ground class, and of a wrong type of earthquake."""

from pathlib import Path

import pandas as pd
import pytest

from oq_japan_gmpe.models.model import load_model
from oq_japan_gmpe.models.suitability import class_edges
from oq_japan_gmpe.notes import Text
from tests import national
from tests.helpers import median

pytestmark = pytest.mark.filterwarnings("default")

QUAKE = "--mag 7 --hypocentre 139.5 35.6 16 --direct --format csv --points list.csv"


@pytest.mark.parametrize(
    "model, imt, edges",
    [
        ("ZhaoEtAl2006Asc", "SA(1.0)", [200, 300, 600, 1100]),
        ("KawashimaEtAl1984", "JMA", [200, 600]),
        ("KawashimaEtAl1984(ground_group=2)", "PGV", []),
        ("Kanno2006Shallow", "SA(1.0)", []),
        ("JSHIS2017", "JMA", []),
        ("SiMidorikawa1999Asc", "PGV", []),
    ],
)
def test_the_edges_of_ground_classes(model, imt, edges):
    assert list(class_edges(load_model(model), [imt], pd.DataFrame({"vs30": [400.0]}))) == edges


def test_places_near_an_edge_are_named_with_the_jump(cli):
    rows = "a,139.69,35.69,200\nb,139.69,35.69,201\nc,139.7,35.7,450\nd,,,200"
    Path("list.csv").write_text(f"name,lon,lat,vs30\n{rows}")
    zhao = load_model("ZhaoEtAl2006Asc").gsim
    jump = median(zhao, "SA(1.0)", vs30=200) / median(zhao, "SA(1.0)", vs30=201)
    said = f"at Vs30 200 m/s, where SA(1.0) jumps by a factor of {jump:.2f}"
    printed = cli(f"shakemap --model ZhaoEtAl2006Asc --imt PGA SA(1.0) {QUAKE}").err
    assert said in printed and "2 of 4 places (a, b)" in printed and "Vs30 600" not in printed
    command = "predict ZhaoEtAl2006Asc --mag 7 --distance 50 --imt SA(1.0) --vs30"
    assert said in cli(f"{command} 210").err and "ground class" not in cli(f"{command} 450").err


def test_the_places_that_get_a_station_term(cli):
    Path("list.csv").write_text("name,lon,lat\nat it,139.69,35.69\n130 m away,139.6914,35.69\n")
    terms = "format_version,station,lon,lat,imt,term_log10\n1,A,139.69,35.69,SA(1.0),0.5\n"
    Path("terms.csv").write_text(terms)
    model = "MolasYamazaki1996(station_terms_file=terms.csv) --imt SA(1.0)"
    assert (
        Text("named_places_of", some=1, of=2, names=["at it"])
        in cli(f"shakemap --model {model} {QUAKE}").err
    )
    at, away = pd.read_csv("shakemap/shakemap.csv")["median"]
    assert at / away == pytest.approx(10**0.5, rel=0.02)
    command = f"predict {model} --mag 7 --distance 50 --set lat=35.69 --set lon="
    assert Text("places_of", some=1, of=1) in cli(f"{command}139.69").err
    assert Text("places_of", some=0, of=1) in cli(f"{command}139.6914").err


def test_a_model_for_another_type_of_earthquake(cli, tmp_path):
    national.write(tmp_path)
    models = ["ZhaoEtAl2006Asc", "ZhaoEtAl2006SInter", "JSHIS2017", "Kanno2006Shallow"]
    fault = f"--faults {national.CLOUDS} --fault ANN13 --spacing 50 --direct --format csv"
    printed = cli(f"shakemap --model {models[0]} --model {models[1]} --imt PGA {fault}").err
    printed += cli(f"shakemap --model {models[2]} --model {models[3]} --imt PGV {fault}").err
    assert printed.count("was made for") == 1
    assert "ZhaoEtAl2006Asc was made for crustal earthquakes, but serves interplate" in printed
    command = "predict JSHIS2017 --mag 7 --distance 90 --depth"
    assert "70 km deep" in cli(f"{command} 70").err and "made for" not in cli(f"{command} 10").err
