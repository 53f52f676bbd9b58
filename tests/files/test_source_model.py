"""J-SHIS's download as a whole: what is missing, mixed or unweighted is named."""

import re
import shutil
from pathlib import Path

import pytest
from openquake.qa_tests_data.event_based import src_mutex

from demos.national_hazard import make_model
from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.hazard.sources.national_model import NationalModel, SourceOptions
from tests.notes import noted, notes_of

PREFIX = "P-Y2017-PRM"


@pytest.fixture
def files(tmp_path):
    return make_model.write(tmp_path / "jshis")


def read(path, **options):
    model = NationalModel(path, 30, SourceOptions(**options))
    model.note_gaps()
    return model


def change(files, name, old, new):
    path = files / f"{PREFIX}-{name}.csv"
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_zip_with_folders_gives_the_same_sources(files, tmp_path):
    (files / "TYPE1").mkdir()
    for path in list(files.glob("*TYPE1_*")):
        path.rename(files / "TYPE1" / path.name)
    (files / "readme.txt").write_text("terms of use")
    inventory = read(shutil.make_archive(tmp_path / "all", "zip", tmp_path, "jshis")).inventory()
    assert inventory.equals(read(files).inventory())
    assert {"F000001", "G000001", "ANNKI"} < set(inventory.query("used")["source"])
    assert not inventory.set_index("file").loc["readme.txt", "used"]


@pytest.mark.parametrize(
    "name, message",
    [
        ("ATTENUATION_FORMULA", "ATTENUATION_FORMULA.csv is missing"),
        ("ACT_AVR_PME_MTTL_EN", "none of its shapes has a probability.*PME_MTTL"),
        ("ACT_AVR_LND_AGR1_EN", "none of its shapes has a probability.*LND_AGR1"),
        ("SHP_TYPE2_PLE_ANNKI_EN", r"SHP_TYPE\*_PLE_ANNKI\*.csv is missing"),
        ("SHP_TYPE3_PSE_BTNMI", r"PSE_BTNMI\*.csv is missing"),
        ("ACT_LND_CGR5_CRUST_CV_SM", "ACT_LND_CGR5_CRUST_CV_SM.csv is missing"),
        ("ACT_PSE_CPCF_INTRA_CV_SM", "ACT_PSE_CPCF_INTRA_CV_SM.csv is missing"),
    ],
)
def test_a_missing_file_is_named(files, name, message):
    (files / f"{PREFIX}-{name}.csv").unlink()
    with pytest.raises(InputError, match=message):
        read(files)


@pytest.mark.parametrize(
    "name, code",
    [
        ("-SHP_TYPE4_PSE_CPCF_INTER_08", "no_large_file"),
        ("_AVR_LND_A98F_EQTHR_EN", "no_traceless_file"),
    ],
)
def test_a_file_that_an_edition_may_lack_is_a_warning_only_where_it_counts(files, name, code):
    (files / f"{PREFIX}{name}.csv").unlink()
    with noted(code):
        read(files)
    for at, severity in (((140.1, 35.7), "warning"), ((135.5, 33.5), "info")):
        found = analysis.hazard(files, at=at, vs30=400, max_distance=200, run=False)
        assert [one.severity for one in notes_of(found, code)] == [severity]


def test_mixed_editions_are_refused(files):
    path = files / f"{PREFIX}-ACT_AVR_PME_MTTL_EN.csv"
    path.rename(path.with_name(path.name.replace("2017", "2020")))
    with pytest.raises(InputError, match="mixes the editions .*Y2020"):
        read(files)


def test_a_shape_without_a_probability_and_the_reverse(files):
    change(files, "SHP_TYPE1_LND_AGR1_EN", "G000002", "G000003")
    with noted("faults_without_probability"):
        assert "G000003" not in {one.code for one in read(files).sources}
    change(files, "SHP_TYPE1_LND_A98F_EN", "F000001", "F000004")
    with pytest.raises(InputError, match="F000001 .* has a probability, but no file has its shape"):
        read(files)


@pytest.mark.usefixtures("as_command")
def test_other_nankai_shapes_need_a_file_of_weights(files, tmp_path):
    change(files, "SHP_TYPE2_PLE_ANNKI_EN", "ANN90", "ANN99")
    with pytest.raises(InputError, match="ANN99 has no weight; ANN90 has no shape.*--weights"):
        read(files)
    unused = [f"{code},0" for code in make_model.CLOUDS["PLE_ANNKI"] if code < "ANN70"]
    rows = ["pattern,weight", *unused, "ANN70+ANN80,0.75", "ANN99,0.25", "ASG01,0.9", "ASG02,0.1"]
    (weights := tmp_path / "weights.csv").write_text("\n".join(rows))
    found = {
        one.code: [(x.weight, [rupture.mag for rupture in x.ruptures]) for x in one.patterns]
        for one in read(files, weights=weights).sources
        if one.code in ("ANNKI", "ASGMI")
    }
    assert found["ANNKI"] == [(0.75, [8.5, 8.4]), (0.25, [8.4])]
    assert found["ASGMI"] == [(0.9, [7.9]), (0.1, [8.2])]
    weights.write_text("\n".join(rows).replace("0.75", "0.5"))
    with pytest.raises(InputError, match="ANNKI sum to 0.75"):
        read(files, weights=weights)


def weighted(model, code):
    [found] = [one for one in model.sources if one.code == code]
    return {
        tuple(rupture.mag for rupture in one.ruptures): one.weight * found.probability
        for one in found.patterns
    }


def write_clouds(files, group, mags):
    rows = [f"{code},{-mag},15,1,{code}\n1,140,35,140,35,10" for code, mag in mags.items()]
    text = "\n".join([f"{group},{len(rows)}", *rows])
    (files / f"{PREFIX}-SHP_TYPE2_{group}_EN.csv").write_text(text)


def test_sagami_has_the_weights_of_the_engines_japan_model(files):
    text = Path(src_mutex.__file__).with_name("source_model.xml").read_text()
    expected = re.search(r'srcs_weights="(.*?)"', text)[1].split()
    write_clouds(files, "PLE_ASGMI", {f"ASG{n:02}": 7 + n / 10 for n in range(1, 11)})
    found = weighted(read(files), "ASGMI")
    assert list(found.values()) == pytest.approx([0.05 * float(one) for one in expected])


def test_tokachi_and_nemuro_each_break_with_their_printed_probability(files):
    write_clouds(files, "PLE_ATKNM", {"ATKCH": 8.1, "ANMRO": 7.9, "ATNI1": 8.3})
    change(files, "ACT_AVR_PME_MTTL_EN", "ATNI1,SIM,-,-,0,0,", "ATNI1,SIM,-,-,0,0.02,")
    change(files, "ACT_AVR_PME_MTTL_EN", "ATKCH,", "ANMRO,BPT,-,-,0,0.5,0.8,East\nATKCH,")
    found = weighted(read(files), "ATKNM")
    # So the west breaks with 0.2, and the east with 0.5.
    assert found == pytest.approx({(8.1,): 0.1, (7.9,): 0.4, (8.1, 7.9): 0.08, (8.3,): 0.02})
