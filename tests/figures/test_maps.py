"""What a map shows, read back from its pixels and artists."""

import io
import itertools
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex

from oq_japan_gmpe import analysis, figures
from oq_japan_gmpe.common.geography import Box
from oq_japan_gmpe.figures import fonts, maps, scales, style
from oq_japan_gmpe.maps.site_values import Field, MapAnnotation, SiteValues
from tests import national
from tests.notes import codes


def artist(axes, name):
    [found] = axes.findobj(lambda one: one.get_gid() == name)
    return found


def value_at(figure, lon, lat):
    image = artist(figure.axes[0], "values")
    (west, east, south, north), pixels = image.get_extent(), image.get_array().filled(np.nan)
    row, column = (lat - south) / (north - south), (lon - west) / (east - west)
    return pixels[int(row * len(pixels)), int(column * pixels.shape[1])]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def test_an_offshore_earthquake_is_scaled_on_land_and_kept_in_view():
    result = analysis.shakemap(
        ["KawashimaEtAl1984"],
        "PGA",
        mag=9,
        epicentre=(142.9, 38.1),
        geometry=analysis.Geometry(24, 15, 90, 195),
        radius=100,
        extras={"vs30": 150},
    )
    figure = figures.draw_shakemap(result)["map_PGA"]
    axes = figure.axes[0]
    assert np.isnan(value_at(figure, 142.9, 38.1)) and value_at(figure, 140.87, 38.27) > 0
    assert artist(axes, "values").norm.boundaries[-1] < result.medians["median"].max() / 2
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    assert all(west < x < east and south < y < north for x, y in result.scene.rupture[0])
    assert "Vs30 150 m/s" in figure.get_suptitle() and artist(axes, "beyond the data")
    assert {"Beyond the model's data", "Rupture", "Sea"} <= set(legend(figure))
    texts = [text.get_text() for text in axes.texts]
    (start, end), (lat, _) = artist(axes, "scale bar").get_data()
    assert (
        "Sendai" in texts and f"{(end - start) * 111.195 * np.cos(np.radians(lat)):.0f} km" in texts
    )


@pytest.mark.parametrize("side", [2, 5])  # drawn as points, and as an area
def test_the_region_is_the_frame(tmp_path, side):
    places = itertools.product(np.linspace(134.03, 134.07, side), np.linspace(34.31, 34.33, side))
    pd.DataFrame(places, columns=["lon", "lat"]).assign(vs30=200).to_csv(tmp_path / "town.csv")
    town = {"site_model": tmp_path / "town.csv", "region": (134, 34.3, 134.1, 34.36)}
    result = analysis.shakemap(["KawashimaEtAl1984"], "PGA", mag=7, epicentre=(135, 33.2), **town)
    figure = figures.draw_shakemap(result)["map_PGA"]
    assert (figure.axes[0].get_xlim(), figure.axes[0].get_ylim()) == ((134, 134.1), (34.3, 34.36))
    assert not {"Rupture", "Epicentre"} & set(legend(figure))
    assert "No data" in legend(figure)
    assert "rupture lies outside" in figure.legends[0].get_title().get_text()


def test_uneven_sites_draw_no_step_and_no_gap():
    coarse = itertools.product(np.arange(137.5, 139.01, 0.1), np.arange(35.6, 36.61, 0.1))
    fine = itertools.product(np.arange(138, 138.41, 0.02), np.arange(35.9, 36.31, 0.02))
    sites = pd.DataFrame([*coarse, *fine], columns=["lon", "lat"]).round(5).drop_duplicates()
    field = Field("M", "PGA", "g", "", np.exp(sites["lon"] - sites["lat"] - 103).to_numpy())
    figure = figures.draw_shakemap(SiteValues(sites, [field], MapAnnotation("")))["map_PGA"]
    for lon, lat in zip(
        np.linspace(137.52, 138.98, 200), np.linspace(35.62, 36.58, 200), strict=True
    ):
        assert value_at(figure, lon, lat) == pytest.approx(np.exp(lon - lat - 103), rel=0.003)


def test_the_mesh_in_jmas_colours_with_stations(tmp_path):
    sites = analysis.site_model(national.write(tmp_path) / national.TILE)
    field = Field("M", "JMA", "intensity", "three_component", sites["vs30"].to_numpy() / 100)
    rows = {"event": list("AAB"), "station": list("xyx"), "lon": 139.02, "JMA": [5.4, 5.5, 1]}
    flatfile = pd.DataFrame(rows).assign(lat=[35.35, 35.36, 35.35])
    wanted = pd.DataFrame({"imt": ["JMA"], "component": "three_component"})
    records = analysis.records_on_map(wanted, flatfile, "A")
    figure = figures.draw_shakemap(SiteValues(sites, [field], MapAnnotation("")), records)[
        "map_JMA"
    ]
    for _, lon, lat, vs30 in list(national.cells())[101:-100:53]:
        if 139.002 < lon < 139.123:
            assert value_at(figure, lon, lat) == pytest.approx(vs30 / 100 or np.nan, nan_ok=True)
    image, stations = (artist(figure.axes[0], name) for name in ("values", "stations"))
    colours = [to_hex(one) for one in image.to_rgba(np.array([5.494, 5.496, 7.9]))]
    assert colours == ["#ff9900", "#ff2800", "#b40068"]
    assert [to_hex(one) for one in stations.to_rgba(stations.get_array())] == colours[:2]
    assert value_at(figures.draw_site_model(sites)["vs30"], 139.014, 35.3427) == pytest.approx(
        205.1
    )


def test_reclaimed_land_is_drawn_to_the_edge_of_its_outer_cells(tmp_path):
    """The outlines have sea at the eastern side of these cells, off Izu."""
    (path := tmp_path / national.TILE.replace("5339", "5239")).write_text(national.mesh_text(5239))
    sites = analysis.site_model(path)
    field = Field("M", "PGV", "cm/s", "larger", sites["vs30"].to_numpy())
    scene = MapAnnotation("", region=Box(139, 52 / 1.5, 139.125, 34.75))
    figure = figures.draw_shakemap(SiteValues(sites, [field], scene))["map_PGV"]
    assert np.ma.filled(artist(figure.axes[0], "values").get_array(), 0)[:, -1].min() > 0


def test_no_ratio_looks_like_no_data_or_the_sea():
    scale = scales.ratio_scale(np.array([0.9, 3.0, np.nan]))
    assert scale.edges[0] == pytest.approx(1 / scale.edges[-1]) and scale.edges[-1] >= 3
    for other in (maps.NO_DATA, maps.SEA, "#ffffff"):
        rgb = np.frombuffer(bytes.fromhex(other[1:]), np.uint8) / 255
        assert np.abs(scale.colours[:, :3] - rgb).max(axis=1).min() > 0.12


def test_the_lowest_colour_of_a_probability_begins_at_zero():
    sites = pd.DataFrame({"lon": [139, 139.1, 139.2], "lat": [35.5, 35.7, 35.6]})
    field = Field("M", "JMA", "probability", "", np.array([0, 1e-6, 0.9]))
    figure = figures.draw_shakemap(SiteValues(sites, [field], MapAnnotation("")))["map_JMA"]
    dots = artist(figure.axes[0], "values")
    assert dots.norm(dots.get_array()).tolist()[:2] == [0, 0]
    labels = [text.get_text() for text in figure.axes[-1].get_yticklabels()]
    assert labels[0] == "0" and 0.001 < float(labels[1]) < 0.01 and labels[-1] == "1"


def test_a_model_keeps_its_colour():
    names = [
        "ZhaoEtAl2006Asc",
        "BooreEtAl2014",
        "KawashimaEtAl1984(max_mag=8)",
        "KawashimaEtAl1984",
    ]
    together = style.model_colours(names)
    assert len(set(together.values())) == 4
    for name in (*names[:2], names[3]):
        assert style.model_colours([name]) == {name: together[name]}


@pytest.mark.parametrize("has_font", [True, False])
def test_japanese_is_drawn_or_its_lack_is_said(monkeypatch, has_font):
    if not has_font:
        monkeypatch.setattr(fonts, "japanese_families", list)

    drawn = style.collected(lambda: [("one", style.grid(1, 1, "立川断層帯")[0])])()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for ending in ("png", "pdf"):
            drawn["one"].savefig(io.BytesIO(), format=ending)
    assert set(codes(caught)) == (set() if has_font else {"letters_missing"})
