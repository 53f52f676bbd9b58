"""Merged background cells must not show in the hazard, whatever distance a model reads."""

import numpy as np
import pandas as pd
import pytest
from openquake.hazardlib import geo

from demos.national_hazard import make_model
from oq_japan_gmpe import InputError, analysis
from oq_japan_gmpe.hazard.sources import source_filter
from oq_japan_gmpe.hazard.sources.types import Shape
from oq_japan_gmpe.hazard.trees.logic_trees import HazardTrees
from tests import integral, jobs, relations
from tests.hazard.test_hazard import KAWASHIMA, MODEL, papers
from tests.notes import notes_of

pytestmark = pytest.mark.xdist_group("merged_cells")

#: Above the middle of four cells that are 80 km deep
SITE, ZONE = (139.057, 34.85), "PSE_CPHL_INTRA_04"


def only_the_philippine_slab():
    others = {group for group, *_ in make_model.GROUPS} - {"PSE_CPHL"}
    return analysis.SourceOptions(without=sorted(others))


def run(**options):
    sources = only_the_philippine_slab()
    options = {"at": SITE, "vs30": 450, "component": "larger", **options}
    return analysis.hazard(MODEL, KAWASHIMA, "SA(0.3)", source_options=sources, **options)


def error_of(found):
    """The largest share by which a curve misses the independent integral, down to 0.1%."""
    levels, ground = found.curves["level"], {"vs30": 450}
    own = papers(
        lambda *x: relations.horizontal(*x[:2], x[2] | ground, x[3]),
        *("SA", 0.3, levels, SITE),
        component="larger",
    )
    parts = integral.by_source(own, SITE, 30)
    expected = 1 - np.prod([1 - x for code, x in parts.items() if "PSE_CPHL" in code], axis=0)
    assert ZONE in parts
    return np.abs(found.curves["poe"] / expected - 1)[expected > 1e-3].max()


def test_an_epicentral_model_above_deep_cells_meets_the_integral():
    assert error_of(run()) < 0.02


@pytest.mark.every_engine
def test_a_calculation_of_cells_merged_by_depth_is_read_with_a_warning(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(HazardTrees, "ignores_depth", False)
        run(job_folder=tmp_path / "before", run=False)
    run(job_folder=tmp_path / "now", run=False)
    before, now = (jobs.run(tmp_path / name) for name in ("before", "now"))
    found = run(calculation=before)
    [said] = notes_of(found, "deep_cells_merged")
    assert said.severity == "warning" and error_of(found) > 0.05
    assert not notes_of(run(calculation=now), "deep_cells_merged")
    with pytest.raises(InputError, match="is not of this job"):
        run(calculation=before, at=(139.2, 34.85))


def test_the_sources_of_a_region_keep_the_deep_cells_below_it(tmp_path):
    analysis.write_source_model(MODEL, tmp_path, region=(139.0, 34.8, 139.2, 35.0))
    text = "".join(path.read_text() for path in tmp_path.rglob("*.xml"))
    zone = text.partition(f'id="{ZONE}')[2].partition("</gml:pos")[0].rpartition(">")[2]
    assert len(zone.split()) == 2 * 9


@pytest.mark.parametrize("seed", range(5))
def test_the_search_among_very_many_sites_finds_the_nearest(seed, monkeypatch):
    monkeypatch.setattr(source_filter, "_MOST_SITES", 100)
    random = np.random.default_rng(seed)
    sites = pd.DataFrame(random.uniform((139, 35), (139.3, 35.3), (5000, 2)), None, ["lon", "lat"])
    near = source_filter.SourceFilter(sites, source_filter.MaximumDistance())
    plane = random.uniform((138.8, 34.8, 0, 5, 5, 0, 20), (139.5, 35.5, 20, 40, 20, 360, 90))
    shape = Shape(plane[np.newaxis])
    nearest = shape.surface.get_min_distance(geo.Mesh(*sites.to_numpy().T)).min()
    assert near.to_shape(shape) == pytest.approx(nearest)
