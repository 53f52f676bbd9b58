"""What a job's log says of extrapolation, and the closest depth on ruptures that are no plane."""

import math
import re

import numpy as np
import pytest

from oq_japan_gmpe.analysis import Calculation
from oq_japan_gmpe.notes import Text
from tests import jobs, relations
from tests.helpers import GAL

pytestmark = pytest.mark.every_engine

CLOSEST = '[MolasYamazaki1996]\ndepth = "closest"'


def edit(path, *pairs):
    text = path.read_text()
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)


def logged(text):
    return re.findall(r"WARNING.*ModelWarning: (.*)", text)


def values(messages, start):
    return sorted(float(one[len(start) :].split()[0]) for one in messages if one.startswith(start))


@pytest.mark.parametrize("distribution", ["no", "processpool"])
def test_the_log_has_the_worst_value_on_each_side(tmp_path, distribution):
    levels = dict.fromkeys(["SA(0.3)", "SA(1.0)"], [0.01, 0.1])
    sites = "139 35, 139 36, 139 38, 139 39"
    models = ["MolasYamazaki1996", "KawashimaEtAl1984"]
    jobs.write_job(tmp_path, "classical", models, levels, sites=sites, maximum_distance=500)
    rates = " ".join(["0.001"] * 7)
    edit(
        tmp_path / "sources.xml",
        'minMag="7.0" binWidth="0.5"',
        'minMag="3.7" binWidth="0.9"',
        "0.02 0.02",
        rates,
        'depth="20"',
        'depth="2"',
    )
    output = jobs.oq(tmp_path, "run", "job.ini", OQ_DISTRIBUTE=distribution)
    messages = logged(output)
    for model in models:
        assert values(messages, f"{model}: JMA magnitude") == [3.7, 9.1]
    assert values(messages, "MolasYamazaki1996: rrup") == pytest.approx([2, 444.8], abs=0.3)
    assert values(messages, "KawashimaEtAl1984: repi") == pytest.approx([444.8], abs=0.1)
    assert output.count("is outside the data range") == 7
    assert sum("No sigma is printed" in one for one in messages) == 1


@pytest.mark.parametrize("mode", ["scenario", "classical", "event_based"])
def test_a_deep_source_warns_where_depth_is_no_input(tmp_path, mode):
    imts = dict.fromkeys(["SA(0.3)", "SA(1.0)"], [0.01, 0.1])
    jobs.write_job(tmp_path, mode, ["KawashimaEtAl1984", CLOSEST], imts, maximum_distance=400)
    edit(tmp_path / "sources.xml", 'depth="20"', 'depth="280"', ">60<", ">300<")
    edit(tmp_path / "rupture.xml", 'depth="20', 'depth="280', 'depth="19', 'depth="279')
    jobs.calculate(tmp_path).close()
    messages = logged(jobs.last_log())
    assert values(messages, "KawashimaEtAl1984: hypo_depth") == [280]
    assert values(messages, "MolasYamazaki1996: the closest point's depth") == pytest.approx(
        [280], abs=0.2
    )


@pytest.mark.parametrize("station_lat, count", [(35.5, 0), (35.6, 1)])
def test_a_station_file_that_matches_no_site_of_the_whole_job(tmp_path, station_lat, count):
    heading = "format_version,station,lon,lat,imt,term_log10"
    (tmp_path / "terms.csv").write_text(f"{heading}\n1,A,139,{station_lat},SA(1.0),0.3\n")
    model = '[MolasYamazaki1996]\nstation_terms_file = "terms.csv"'
    jobs.write_job(tmp_path, "scenario", [model], ["SA(1.0)"], sites="139 34, 139 35.5")
    jobs.calculate(tmp_path).close()
    assert sum("matches no site" in one for one in logged(jobs.last_log())) == count


def test_sampled_durations_are_said_to_be_independent(tmp_path):
    imts = ["TA(0.5)", "TA1(0.5)"]
    jobs.write_job(tmp_path, "scenario", "KawashimaEtAl1985Duration", imts, truncation_level=3)
    jobs.calculate(tmp_path).close()
    assert any(
        Text("durations_independent", imts=["TA(0.5)", "TA1(0.5)"]) in one
        for one in logged(jobs.last_log())
    )


def plane(west, east, top, bottom):
    """It dips to the east."""
    corners = {"topLeft": (west, 35, top), "topRight": (west, 35.2, top)}
    corners.update(bottomLeft=(east, 35, bottom), bottomRight=(east, 35.2, bottom))
    tags = "".join(
        f'<{tag} lon="{x}" lat="{y}" depth="{z}"/>' for tag, (x, y, z) in corners.items()
    )
    return f'<planarSurface strike="0" dip="45">{tags}</planarSurface>'


POINTS = "139 35 5 139 35.1 5 139.5 35 40 139.5 35.1 40 140 35 50 140 35.1 50"
#: The depths of the nearest points to sites at 138.9°E and 140.1°E, and those points' longitudes
SURFACES = {
    "griddedRupture": (
        f"<griddedSurface><gml:posList>{POINTS}</gml:posList></griddedSurface>",
        [5, 50],
        [139, 140],
    ),
    "multiPlanesRupture": (
        plane(139, 139.1, 5, 14.1) + plane(140, 140.1, 50, 59.1),
        [5, 50],
        [139, 140],
    ),
}


def rupture(kind):
    source = (
        '<magnitude>7.0</magnitude><rake>90</rake><hypocenter lon="139.05" lat="35.1" depth="9"/>'
    )
    return source + SURFACES[kind][0]


def medians(kind, relation, imt):
    for lon, depth, nearest in zip((138.9, 140.1), *SURFACES[kind][1:], strict=True):
        across = abs(lon - nearest) * 111.195 * math.cos(math.radians(35.1))
        case = {"mag": 7.0, "rrup": math.hypot(across, depth), "hypo_depth": depth}
        yield relation(*imt, case, {})[0] / GAL


@pytest.mark.parametrize("kind", SURFACES)
def test_closest_depth_in_a_scenario(tmp_path, kind):
    modified = '[ModifiableGMPE]\ngmpe.MolasYamazaki1996.depth = "closest"'
    imts = ["SA(0.1)", "SA(1.0)"]
    jobs.write_job(tmp_path, "scenario", [CLOSEST, modified], imts, sites="138.9 35.1, 140.1 35.1")
    (tmp_path / "rupture.xml").write_text(jobs.nrml(f"<{kind}>{rupture(kind)}</{kind}>"))
    with jobs.calculate(tmp_path) as store:
        fields = Calculation(store.filename).fields
    expected = [
        y for period in (0.1, 1.0) for y in medians(kind, relations.molas_yamazaki, ("SA", period))
    ]
    assert list(fields["median"]) == pytest.approx(expected * 2, rel=0.01)


@pytest.mark.parametrize("kind", SURFACES)
def test_closest_depth_in_a_disaggregation(tmp_path, kind):
    # At each site's median, an earthquake that is half likely passes a quarter of the time.
    [_, level] = medians(kind, relations.molas_yamazaki, ("SA", 0.1))
    no_levels = {"iml_disagg": {"SA(0.1)": level}, "poes": None, "sites": "140.1 35.1"}
    jobs.write_job(tmp_path, "disaggregation", [CLOSEST], None, **no_levels)
    source = f"""<sourceModel name="m" investigation_time="50">
        <sourceGroup tectonicRegion="Active Shallow Crust">
        <nonParametricSeismicSource id="1" name="n">
        <{kind} probs_occur="0.5 0.5">{rupture(kind)}
        </{kind}></nonParametricSeismicSource></sourceGroup></sourceModel>"""
    (tmp_path / "sources.xml").write_text(jobs.nrml(source))
    with jobs.calculate(tmp_path) as store:
        found = Calculation(store.filename)
    assert found.curves["poe"].item() == pytest.approx(0.25, abs=0.005)
    assert np.sum(found.disaggregation["probability"]) == pytest.approx(0.25, abs=0.005)
