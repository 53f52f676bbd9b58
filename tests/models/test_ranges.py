"""What is said of a model's range and of the IMTs that it lacks, in every result."""

import json
import sys

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, figures
from oq_japan_gmpe.analysis import compare, predict, read_logic_tree, residuals, shakemap
from oq_japan_gmpe.cli.main import main
from tests import jobs, synthetic
from tests.notes import noted

#: We know no range of it
UNKNOWN = "SadighEtAl1997"


def shown(column):
    return [None if one is pd.NA else one for one in column.tolist()]


@pytest.mark.parametrize(
    "model, marks",
    [
        ("Kanno2006Shallow", [False, True]),
        ("AnsaryEtAl1995(gmpe=Kanno2006Shallow)", [False, True]),
        ("ZhaoEtAl2006SInterNSHMP2008", [False, True]),
        ("SiMidorikawa1999Asc", [None, True]),
    ],
)
def test_a_great_earthquake_is_beyond_the_engines_japanese_models(model, marks):
    with noted("outside_data", says="magnitude 9.1 is outside the data range"):
        assert shown(predict(model, [7, 9.1], 150, "PGA")["outside_data"]) == marks


def test_an_unknown_range_is_never_false(tmp_path):
    assert shown(predict(UNKNOWN, [6, 8], 50, "PGA")["outside_data"]) == [None, None]
    (tmp_path / "tree.xml").write_text(jobs.logic_tree([UNKNOWN, "ZhaoEtAl2006Asc"]))
    tree = read_logic_tree(tmp_path / "tree.xml")
    rows = synthetic.flatfile(40, 8, 8).assign(PGA_geometric_mean=0.05, rrup=[100, 400] * 20)
    curves = compare(tree, ["PGA"], [7], [50])
    tables = [
        curves,
        residuals(rows, tree, "PGA").residuals,
        shakemap(tree, "PGA", mag=7, epicentre=(139, 35), radius=400, spacing=100).medians,
    ]
    for table in tables:
        found = {name: set(shown(one)) for name, one in table.groupby("model")["outside_data"]}
        assert found == {
            UNKNOWN: {None},
            "ZhaoEtAl2006Asc": {False, True},
            "Weighted median": {None, True},
        }
    assert len(tables[1]) == 3 * 40 and figures.draw_comparison(curves)


@pytest.mark.filterwarnings("default::oq_japan_gmpe.ModelWarning")
def test_a_shake_map_warns_and_marks(tmp_path, capsys):
    models = ["--model", "Kanno2006Shallow", "SiMidorikawa1999Asc", UNKNOWN]
    where = ["--mag", "8.25", "--hypocentre", "139", "35", "20", "--spacing", "100"]
    output = ["--direct", "--format", "csv", "geojson", "--out", str(tmp_path)]
    assert main(["shakemap", *models, "--imt", "PGA", *where, *output]) == 0
    assert "Kanno2006Shallow: magnitude 8.25 is outside" in capsys.readouterr().err
    [table], [features] = tmp_path.glob("shakemap.csv"), tmp_path.glob("*.geojson")
    by_model = pd.read_csv(table).groupby("model", sort=False)["outside_data"]
    assert list(by_model.count() > 0) == [True, False, False]
    properties = json.loads(features.read_text())["features"][0]["properties"]
    assert [value for name, value in properties.items() if "outside" in name] == [True]


def test_a_refusal_names_every_imt():
    imts = ["PGA", "SA(1.0)", "PGV", "SA(9.0)"]
    with pytest.raises(InputError, match=r"cannot predict PGA, PGV, SA\(9.0\): it"):
        predict("MolasYamazaki1996", 7, 50, imts)
    with pytest.raises(InputError, match=r"1996 cannot predict PGA, PGV.*1988 cannot predict SA"):
        shakemap(["MolasYamazaki1996", "AnnakaNozawa1988"], imts, mag=7, epicentre=(139, 35))


def test_residuals_leads_with_the_result_and_says_what_its_tree_lacks(
    tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    rows = synthetic.flatfile(200, 20, 20).assign(PGA_larger=0.03, **{"SA(1.0)_larger": 0.03})
    rows["mag"] = np.where(rows["event"].isin(["E0", "E1"]), 8.2, 6.5)
    rows.drop(columns="vs30").to_csv("flat.csv", index=False)
    models = ["--model", "ZhaoEtAl2006Asc", "MolasYamazaki1996"]
    flags = ["--imt", "PGA", "SA(1.0)", "--set", "vs30=400", "--out", "out"]
    monkeypatch.setattr("sys.stderr", sys.stdout)  # to see their order
    assert main(["residuals", "flat.csv", *models, *flags]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert lines[0].split()[:3] == ["imt", "model", "count"] and len(lines) <= 20
    first = lines[lines.index("What changed this result most:") + 1]
    count = (rows["mag"] > 8).sum()
    assert f"dropped ({count} rows)" in first and "data of MolasYamazaki1996" in first
    assert {"read", "filled", "dropped", "warned"} <= set(pd.read_csv("out/account.csv")["action"])
    for text in ("\n".join(lines), (tmp_path / "out/gmpe_logic_tree.xml").read_text()):
        assert "cannot serve PGA, for which it would have to leave out MolasYamazaki1996" in text
