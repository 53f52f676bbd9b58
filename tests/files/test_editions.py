"""J-SHIS's editions from 2020, as made-up files in the layouts that are described for them."""

import numpy as np
import pandas as pd
import pytest

from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.files.tables import write_table
from oq_japan_gmpe.hazard.sources.national_model import NationalModel, SourceOptions
from tests import editions
from tests.helpers import ROOT
from tests.notes import noted

MODEL = ROOT / "demos/national_hazard/made_up_model"
PAIR = f"{editions.NANKAI}_AN013"  # ANN60 and ANN70
POINTS = ["1,141,36,141.0,36.0,10.0", "2,141,36,141.1,36.0,12.0", "3,141,36,141.0,36.1,14.0"]

pytestmark = pytest.mark.filterwarnings("ignore:.*Nankai has 15 patterns")


@pytest.fixture
def files():
    return editions.as_2024(MODEL)


@pytest.fixture
def read(files, tmp_path):
    def model(weights=None, **options):
        if weights:
            options["weights"] = tmp_path / "weights.txt"
            options["weights"].write_text(weights, encoding="utf-8")
        path = editions.zipped(files, tmp_path / "P-Y2024-PRM.zip")
        model = NationalModel(path, 30, SourceOptions(**options))
        model.note_gaps()
        return model

    return model


def add_group(files, group, kind, heads, process="BPT"):
    files["ATTENUATION_FORMULA"] += f"{group},2,1,1,1\n"
    files["ACT_AVR_PME_MTTL"] += f"{group[4:]},{process},100,-,0,0.2,0.3,千島海溝\n"
    blocks = [line for head in heads for line in (head, *POINTS)]
    files[f"SHP_TYPE{kind}_{group}"] = "\n".join([f"{group},{len(heads)}", *blocks, ""])


def weights_in(model, code):
    [found] = [one for one in model.sources if one.code == code]
    return [one.weight for one in found.patterns]


def test_the_rewritten_files_give_the_same_curves(files, tmp_path):
    (weights := tmp_path / "weights.txt").write_text(editions.weights_of_2017(), encoding="cp932")
    options = {"at": [(137.2, 34.6), (139.69, 35.69)], "vs30": 250, "imts": "PGV"}
    old = analysis.hazard(MODEL, **options).curves["poe"]
    path = editions.zipped(files, tmp_path / "P-Y2024-PRM.zip")
    new = analysis.hazard(path, **options, source_options=SourceOptions(weights=weights)).curves
    assert old.between(0.001, 0.9).sum() > 10
    np.testing.assert_allclose(new["poe"], old, rtol=0.005)


def test_patterns_share_their_areas_and_every_file_is_accounted_for(files, read):
    model = read()
    [nankai] = [one for one in model.sources if one.code == "ANNKI"]
    assert nankai.name == editions.NANKAI_IN_JAPANESE
    assert sum(len(one.ruptures) for one in nankai.patterns) == 19
    assert len(nankai.ruptures) == 15
    inventory = model.inventory()
    assert inventory["file"].nunique() == len(files)
    assert not inventory["used"][inventory["file"].str.contains("EXCAF")].any()


@pytest.mark.parametrize(
    "name, old, new, message",
    [
        (PAIR, "AN013,   2", "AN013,   3", "has 2 faults, but line 1 says 3"),
        (PAIR, "   1,-8.5,20,  25", "   1,-8.5,20,  24", "should begin earthquake 2"),
        (PAIR, "   1,-8.5,20,  25", "   1,-8.5,20,  26", "has 5 cells, not 6"),
        (PAIR, "   1,-8.5,20", "   1,20,-8.5", "found 20 for a magnitude"),
        (PAIR, "137.2,34.2", "34.2,137.2", "found 34.2 for a longitude"),
        ("ATTENUATION_FORMULA", "ANNKI,2,1,1,0", "ANNKI,2,1,1,3", "found 3 for a code CRTYPE"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_a_faulty_group_stops_the_run_unless_it_is_left_out(files, read, name, old, new, message):
    assert old in files[name]
    files[name] = files[name].replace(old, new)
    with pytest.raises(InputError, match=f"PLE_ANNKI cannot be read.*{message}.*--without PLE_ANN"):
        read()
    model = read(without=["annki", "PSE_CPHL"])
    assert not {"PLE_ANNKI", "PSE_CPHL"} & {one.group.code for one in model.sources}
    said = f"PLE_ANNKI ({editions.NANKAI_IN_JAPANESE}), PSE_CPHL are left out"
    assert said in model.caveats()[0]


def test_a_missing_pattern_or_an_unknown_kind_is_never_passed_over(files, read):
    with noted(
        "nankai_pattern_count",
        patterns=15,
    ):
        read()
    with pytest.raises(InputError, match="no group BTNM.*PSE_BTNMI"):
        read(without="BTNM")
    files["SHP_TYPE6_PSE_BNEW"] = "PSE_BNEW,1\n"
    with pytest.raises(InputError, match="PSE_BNEW cannot be read.*no known kind"):
        read()
    del files[PAIR]
    with pytest.raises(InputError, match="pattern 13 of 15 is missing"):
        read(without="BNEW")


@pytest.mark.parametrize(
    "heads, weights",
    [
        (["1,-8.6,0.75000,12.0,3", "2,-8.7,0.25000,12.0,3"], [0.75, 0.25]),
        (["1,-8.6,12.0,3,西", "2,-8.7,12.0,3,東"], [0.5, 0.5]),
        (["1,3,12.0,-8.6", "2,3,12.0,-8.7"], [0.5, 0.5]),
    ],
)
def test_type_5_is_read_in_the_only_layout_that_fits(files, read, heads, weights):
    add_group(files, "PSE_BCHTN", 5, heads, "POI")
    model = read()
    found = [one for one in model.sources if one.group.code == "PSE_BCHTN"]
    assert [(one.rupture.mag, one.rupture.shape.depth) for one in found] == [(8.6, 12), (8.7, 12)]
    assert [one.probability for one in found] == pytest.approx(1 - 0.8 ** np.array(weights))
    assert bool([x for x in model.caveats() if "BCHTN" in x.values["groups"]]) == (
        weights[0] == 0.5
    )


@pytest.mark.parametrize(
    "head, message",
    [
        ("1,-8.6,12.0,4", "none"),
        ("1,-8.6,80.0,3", "none"),
        ("1,-8.6,0.5,12.0,3", "none"),
        ("1,8.6,7.0,3", "several"),
    ],
)
@pytest.mark.usefixtures("as_command")
def test_type_5_is_refused_otherwise(files, read, head, message):
    add_group(files, "PSE_BCHTN", 5, [head])
    with pytest.raises(InputError, match=f"fit {message} of our layouts.*--without PSE_BCHTN"):
        read()


def test_guessed_weights_are_said_and_come_back_edited(files, read, tmp_path):
    files.update(editions.pattern_files([[(-8.5, 12, 1, POINTS)]] * 177))
    add_group(files, "PLE_ACHSM", 2, ["ACH01,-8.8,12,3,西", "ACH02,-8.9,12,3,東"])
    model = read()
    assert weights_in(model, "ANNKI") == pytest.approx([0.98 / 176] * 176 + [1 / 50])
    model.leave_out({one: "" for one in model.sources if one.code == "ASGMI"})
    assert [one.values for one in model.caveats()] == [{"groups": ["ACHSM", "Nankai"]}]
    table = model.weights_to_edit()
    table.loc[table["group"] == "PLE_ACHSM", "weight"] = 0.9, 0.1
    write_table(table, tmp_path / "edited.csv")
    model = read((tmp_path / "edited.csv").read_text(encoding="utf-8"))
    model.leave_out({one: "" for one in model.sources if one.code == "ASGMI"})
    assert weights_in(model, "ACHSM") == pytest.approx([0.9, 0.1])
    assert [one.values for one in model.caveats()] == [{"groups": ["Nankai"]}]
    assert len(model.weights_to_edit()) == 179


@pytest.mark.parametrize(
    "header, row",
    [
        ("発生パターン\t震源域\tMw\t重み", "{n}\t3, 4\t8.5\t{w}"),
        ("No.\tコード\t重み(%)", "{n}\tAN{n:03}\t{percent}"),
        ("Pattern code;Weight", "an{n:03};{percent}%"),
        ("pattern,weight", "ＡＮ{n:03},{n}/120"),
    ],
)
def test_weights_as_they_may_be_pasted(read, header, row):
    rows = [row.format(n=n, w=f"{n / 120:.4f}", percent=f"{n / 1.2:.2f}") for n in range(1, 16)]
    found = weights_in(read("\n".join([header, *rows])), "ANNKI")
    assert found == pytest.approx(np.arange(1, 16) / 120, abs=1e-4)
    with pytest.raises(InputError, match="AN015 has no weight"):
        read("\n".join([header, *rows[:-1]]))


def test_the_other_commands_take_the_download(files, cli, tmp_path):
    files["SHP_TYPE1_LND_AGR1"] += "a row too many\n"
    editions.zipped(files, tmp_path / "2024.zip")
    assert "--without LND_AGR1" in cli("faults 2024.zip", 1).err
    listed = cli("faults 2024.zip 南海 --without AGR1").out
    assert "AN001 " in listed and "AN013-2 " in listed and len(listed.splitlines()) == 20
    printed = "".join(cli("sources 2024.zip --without AGR1"))
    assert "LND_AGR1 are left out" in printed and "patterns of Nankai" in printed
    assert "no real copy" in printed
    assert len(pd.read_csv("sources/weights_to_edit.csv").query("group == 'PLE_ANNKI'")) == 15
    sites = "--model JSHIS2017 --imt PGV --radius 20 --spacing 20"
    printed = cli(f"shakemap --faults 2024.zip --fault AN013-2 --without AGR1 {sites}").out
    assert "source area 70" in printed and "Mw 8.5" in printed
