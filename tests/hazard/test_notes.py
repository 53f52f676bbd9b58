"""What a hazard run says, and that nothing in its report costs a result."""

import os
import sys
from pathlib import Path

import pytest

from oq_japan_gmpe import analysis
from tests.hazard.test_hazard import MODEL
from tests.notes import notes_of

SIX = [
    *("ZhaoEtAl2006", "Kanno2006Shallow", "MorikawaFujiwara2013"),
    *("KawashimaEtAl1984", "MolasYamazaki1996", "JSHISSpectra"),
]


@pytest.mark.filterwarnings("default::oq_japan_gmpe.ModelWarning")
def test_six_models_print_few_warnings_and_the_account_has_all(cli):
    place = "--at 139.69 35.69 --vs30 300"
    printed = cli(f"hazard {MODEL} {place} --imt SA(1.0) --model {' '.join(SIX)} --format csv")
    warned = [line for line in printed.err.splitlines() if line.startswith("warning: ")]
    assert 0 < len(warned) <= 5 and len(printed.err.splitlines()) <= 7
    assert any("beyond the data of" in line for line in warned)  # which is the last to be noted
    assert "4.98" not in printed.err and "4.98" in Path("hazard/account.csv").read_text(
        encoding="utf-8"
    )
    assert printed.out.splitlines()[-1].startswith(str(Path("hazard/account.csv")))


def test_the_estimated_share_beyond_the_data_is_near_the_design_runs():
    """The exact share is tested against the independent integral. 0.05 is half the limit."""
    models = ["KawashimaEtAl1984", "ZhaoEtAl2006"]
    for at in ((139.69, 35.69), (138.3, 34.9)):
        options = {"at": at, "vs30": 300, "years": 50}
        exact = analysis.hazard(MODEL, models, "SA(1.0)", design=True, **options)
        exact = exact.design["design_values"].query("imt == 'SA(1.0)'").groupby("model")
        found = analysis.hazard(MODEL, models, "SA(1.0)", **options)
        shares = {
            x.values["model"]: x.values["share"] for x in notes_of(found, "share_beyond_data")
        }
        expected = exact["beyond_data"].max()[models]
        assert shares == pytest.approx(expected.to_dict(), abs=0.05)
        warned = [
            y.values["model"]
            for x in notes_of(found, "hazard_beyond_data")
            for y in x.values["shares"]
        ]
        assert set(warned) == set(expected.index[expected >= 0.1]) != set()


def test_a_model_in_the_engines_process_gives_its_note_to_the_result(tmp_path):
    terms = "format_version,station,lon,lat,imt,term_log10\n1,A,139,35,SA(1.0),0.5\n"
    (tmp_path / "terms.csv").write_text(terms)
    model = f"MolasYamazaki1996(station_terms_file={str(tmp_path / 'terms.csv')!r})"
    found = analysis.hazard(MODEL, model, "SA(1.0)", at=(139, 35.1), max_distance=60)
    [one] = notes_of(found, "stations_unmatched")
    assert one.values["nearest"] == pytest.approx(11.12, abs=0.01) and one.action == "limit"


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a name be any bytes")
def test_a_place_without_a_duration_in_a_file_named_in_shift_jis(tmp_path):
    path = tmp_path / os.fsdecode("学校.csv".encode("cp932"))
    path.write_text("name,lon,lat,vs30\na,139.69,35.69,250\nb,141.35,43.06,400\n")
    found = analysis.hazard(MODEL, imts="SA(1.0)", points=path, design=True)
    levels = found.design["design_values"].query("name == 'b'").groupby("imt")["level"].count()
    assert levels["PGA"] == 0 < levels.max()
    found.save(tmp_path / "out", "csv")
    for name in ("report.html", "account.csv"):
        assert "学校.csv" in (tmp_path / "out" / name).read_text(encoding="utf-8")
