"""Figures, tables and quantities: planted values come out in the right unit and in the right place."""

from itertools import pairwise
from types import SimpleNamespace

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Canvas
from PIL import Image
from scipy.ndimage import center_of_mass

import altival
from altival import plots
from altival.plots import drawing, lettering, sketches

TIME = pd.date_range("2005-01-01", periods=20, freq="35D")
METRES = {"units": "m", "show": "cm", "long_name": "Spread"}


@pytest.fixture
def chapter(tmp_path):
    missions = {"envisat": SimpleNamespace(label="Envisat")}
    settings = SimpleNamespace(authors=[], reference=None, issue=None, notes={})
    study = SimpleNamespace(missions=missions, simulated=True, title="Test", settings=settings)
    study.check_outside_data = lambda *_: None
    return altival.Chapter(study, tmp_path, name="own")


def spread():
    values = np.array([[0.06], [0.08]]) + np.arange(20) / 10_000
    coords = {"selection": ["Envisat", "stable"], "time": TIME, "cycle": ("time", np.arange(30, 50))}
    return xr.DataArray(values, coords, ("selection", "time"), "std", METRES)


def field():
    lat, lon = np.arange(-89.0, 90, 2), np.arange(-179.0, 180, 2)
    return xr.DataArray(lat[:, None] + lon / 1000, {"lat": lat, "lon": lon}, name="mean", attrs=METRES)


def layers(figure, kind):
    return [layer for layer in figure.describe().layers if isinstance(layer, kind)]


def test_an_hvplot_figure_gets_unit_colours_cycles_and_files(chapter, tmp_path):
    plot = spread().hvplot.line(by="selection", ylim=(0, 0.1)) * hv.HLine(0.075, label="Limit")
    described = chapter.styled(plot).describe()
    assert (described.y.title, described.y.limits, described.x.kind) == ("Spread (cm)", (0, 10), "time")
    assert described.names == ["Envisat", "stable", "Limit"]
    assert (described.layers[0].colour, described.layers[-1].level) == ("#0072B2", 7.5)
    assert "40" in described.top.ticks.values()
    chapter.figure("spread", plot, "Spread.", formats=["pdf", "svg"])
    assert pd.read_csv(tmp_path / "data/own-spread.csv")["Spread (cm)"][[0, 20]].tolist() == [6, 8]
    assert (tmp_path / "figures/own-spread.pdf").read_bytes().startswith(b"%PDF")
    assert Image.open(tmp_path / "figures/own-spread.png").convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    assert "Spread. Unit: cm. 20 points a line." in (tmp_path / "own.html").read_text()


def test_a_unit_in_a_label_is_kept(chapter):
    figure = chapter.styled(spread()[0].hvplot.line(ylabel="Noise (m)", label="Only"))
    assert (figure.describe().y.title, figure.describe().names) == ("Noise (m)", ["Only"])
    assert layers(figure, drawing.Line)[0].y[0] == 0.06


def test_a_band_is_converted_with_its_line(chapter):
    line = spread()[0]
    sides = xr.Dataset({"low": (line - 0.01).drop_attrs(), "high": (line + 0.01).drop_attrs()})
    (band,) = layers(chapter.styled(sides.hvplot.area(y="low", y2="high") * line.hvplot.line()), drawing.Band)
    assert (band.low[0], band.high[0]) == pytest.approx((5, 7))


def test_an_episode_sets_no_scale_but_a_step_does():
    line = spread()[0].copy()
    line[8:11] = 5
    described = plots.series(line).describe()
    assert 5 < described.y.limits[0] < described.y.limits[1] < 7
    assert described.key == ["3 points are beyond the scale, up to 500 cm."]
    line = spread()[0].copy()
    line[-4:] = 5
    assert plots.series(line).describe().y.limits is None


def test_a_line_is_broken_at_a_gap():
    (line,) = layers(plots.series(spread()[0].drop_isel(time=[5, 6])), drawing.Line)
    assert np.flatnonzero(np.isnan(line.y)).tolist() == [5]


def test_close_events_share_a_label_and_keep_their_words():
    starts = pd.to_datetime(["2005-06-01", "2005-06-02", "2006-06-01"])
    texts = ["Side B is switched on after the failure of the first", "Back", "Manoeuvre"]
    figure = plots.series(spread(), events=pd.DataFrame({"start": starts, "stop": starts, "text": texts}))
    assert [mark.text for mark in layers(figure, drawing.Events)[0].marks] == ["1-2", "3"]
    assert figure.describe().key == [f"1: {texts[0]}", "2: Back", "3: Manoeuvre"]


def test_a_crowd_of_events_is_numbered_in_rows_each_at_its_own_date():
    starts = pd.date_range("2005-06-01", periods=14, freq="9D")
    events = pd.DataFrame({"start": starts, "stop": starts, "text": list("abcdefghijklmn")})
    marks = layers(plots.series(spread(), events=events), drawing.Events)[0].marks
    assert [(mark.time, mark.text) for mark in marks] == [(start, str(k + 1)) for k, start in enumerate(starts)]
    assert all(one.row != other.row for one, other in pairwise(marks))


def test_a_printed_figure_has_the_size_asked_for_and_no_text_beyond_its_edges(tmp_path):
    events = pd.DataFrame({"start": pd.to_datetime(["2005-06-01"]), "stop": pd.NaT, "text": "Side B"})
    for figure in (plots.series(spread(), events=events), plots.map(field(), label="Height")):
        assert figure.changed(size=(3.5, 3)).save(tmp_path / "f.pdf") == pytest.approx((3.5, 3))
        for canvas in (figure.for_paper(), figure.changed(size=(3.5, 3)).for_paper()):
            used = canvas.get_tightbbox()
            assert (used.min > 0).all()
            assert (used.max < canvas.get_size_inches()).all()


def test_cycles_are_ticked_at_their_middles_even_where_their_data_are_partial_or_absent():
    middles = pd.date_range("2005-01-18", periods=8, freq="35D")
    times = middles + pd.to_timedelta([0, 0, 0, 0, 0, 0, 0, -15], "D")
    line = xr.DataArray(np.arange(8.0), {"time": times, "cycle": ("time", np.arange(40, 48))}, "time")
    ticks = plots.series(line.drop_isel(time=3)).describe().top.ticks
    assert ticks == {middle: str(cycle) for cycle, middle in enumerate(middles, 40)}


def test_samples_are_those_drawn():
    line = spread()[0].assign_coords(samples=("time", np.full(20, 100)))
    assert plots.series(line[:5]).sample_size == "500 samples"
    assert plots.map(field().assign_attrs(samples=10**6), pole="north").sample_size == "3,600 boxes"


@pytest.mark.parametrize("layout", ["eastward", "southward", "named", "part"])
def test_a_map_follows_its_coordinates(chapter, layout):
    grid = {
        "eastward": field().assign_coords(lon=field()["lon"] % 360).sortby("lon"),
        "southward": field()[::-1].T,
        "named": field().rename(lat="latitude", lon="longitude"),
        "part": field().where(abs(field()["lon"]) > 160, drop=True),
    }[layout]
    names = ("longitude", "latitude") if layout == "named" else ("lon", "lat")
    for figure in (plots.map(grid), grid.hvplot.quadmesh(*names)):
        (cells,) = layers(chapter.styled(figure, xlim=(178, -178), ylim=(10, 14)), drawing.Grid)
        assert cells.extent == (178, 182, 10, 14)
        np.testing.assert_allclose(cells.values, [[1117.9, 1082.1], [1317.9, 1282.1]], rtol=1e-6)


def test_what_cannot_be_drawn_is_refused(chapter):
    for figure, options in [
        (field().expand_dims(time=2).hvplot.image("lon", "lat"), {}),
        (plots.map(field()), {"projection": "mercurial"}),
        (plots.map(field()), {"cmap": "no such"}),
        (plots.series(spread()), {"clim": (0, 1)}),
        (spread().hvplot.line(), {"unit": "dB"}),
        (spread(), {}),
    ]:
        with pytest.raises(altival.InputError):
            chapter.figure("refused", figure, "Refused.", **options)


def gallery(scale=1.0):
    import cartopy.crs as ccrs

    lines, grid = spread() * scale, field() * scale
    table = pd.DataFrame({"lon": [170, -170.0], "lat": [0, 5.0], "value": [scale, scale], "name": ["a", "b"]})
    canvas = Canvas()
    return {
        "scatter": lines.hvplot.scatter(by="selection"),
        "step": lines[0].hvplot.step(logy=True),
        "area": lines[0].hvplot.area(),
        "hist": lines[0].hvplot.hist() if np.isfinite(scale) else lines.hvplot.line(),
        "errors": plots.series(lines, errors=lines / 10),
        "bars": table.hvplot.barh("name", "value"),
        "image": grid.hvplot.image("lon", "lat", symmetric=True, cmap="PuOr"),
        "pacific": plots.map(grid, central_longitude=180),
        "south": plots.map(grid, projection="south"),
        "globe": plots.map(grid, projection=ccrs.Orthographic(-30, 40)),
        "points": table.hvplot.points("lon", "lat", c="value"),
        "density": plots.density(lines[0], lines[1]),
        "heat": table.hvplot.heatmap("name", "lat", "value"),
        "layout": lines[0].hvplot.line() + lines[1].hvplot.line(),
        "matplotlib": lines[0].plot(ax=canvas.subplots()),
    }


@pytest.mark.slow
@pytest.mark.parametrize("scale", [1.0, 0.0, np.nan])
def test_every_kind_takes_values_constants_and_nothing(chapter, tmp_path, scale):
    figures = gallery(scale)
    for name, figure in figures.items():
        chapter.figure(name, figure, "A figure.")
    drawn = 0 if np.isnan(scale) else len(figures)
    assert len(list(tmp_path.glob("figures/*.png"))) == len(list(tmp_path.glob("data/*"))) == drawn
    assert (tmp_path / "own.html").read_text().count("No values for") == len(figures) - drawn


@pytest.mark.slow
def test_a_page_draws_only_the_plots_near_the_screen(chapter, tmp_path):
    import browser

    for name, figure in gallery().items():
        chapter.figure(name, figure, "A figure.")
    with browser.chromium() as chromium:
        chromium.get((tmp_path / "own.html").as_uri())
        chromium.execute_async_script("setTimeout(arguments[0], 2500)")
        assert len(chromium.find_elements("css selector", ".drawn")) < 6
        browser.open_page(chromium, tmp_path / "own.html")
        assert len(chromium.find_elements("css selector", ".drawn")) == 14
        assert browser.errors(chromium) == []


@pytest.mark.slow
def test_a_sketch_draws_on_a_page_as_bokehs_own_models_do(chapter, tmp_path, monkeypatch):
    import browser

    events = pd.DataFrame({"start": TIME[[3]], "stop": TIME[[5]], "kind": "anomaly", "text": "An event"})
    line = spread().hvplot.line(by="selection") * hv.HLine(0.075, label="Limit")

    def pictures(chromium):
        page = altival.Chapter(chapter.study, tmp_path, name="own")
        page.figure("events", line, "A figure.", events=events)
        for name, figure in gallery().items():
            page.figure(name, figure, "A figure.")
        browser.open_page(chromium, tmp_path / "own.html")
        assert browser.errors(chromium) == []
        plots = chromium.find_elements("css selector", ".plot")
        return {plot.get_attribute("data-name"): plot.screenshot_as_png for plot in plots}

    with browser.chromium() as chromium:
        ours, as_json = pictures(chromium), sketches.as_json
        monkeypatch.setattr(sketches, "as_json", lambda plot: as_json(sketches.as_model(plot)))
        theirs = pictures(chromium)
    assert len(set(ours.values())) == 15
    assert [name for name in ours if ours[name] != theirs[name]] == []


@pytest.mark.parametrize("angle", [0, 90, 30])
def test_text_that_is_set_once_lies_where_matplotlib_puts_it(angle):
    def ink(kind):
        canvas = Canvas((3, 3), 175)
        for x, colour in ((0.1, "black"), (0.33, "red"), (0.57, "black")):
            canvas.text(x, x, "Égypte, -0.5 (cm²)", rotation=angle, color=colour)
        agg = kind(canvas)
        agg.draw()
        return 255.0 - np.asarray(agg.buffer_rgba())[..., :3]

    ours, theirs = ink(lettering.Paper), ink(FigureCanvasAgg)
    np.testing.assert_allclose(ours.sum(axis=(0, 1)), theirs.sum(axis=(0, 1)), rtol=0.01)
    np.testing.assert_allclose(center_of_mass(ours), center_of_mass(theirs), atol=1)


def test_a_dataset_is_a_table_in_the_units_shown(chapter, tmp_path):
    data = xr.Dataset({"count": ("basin", [12000.0, 7], METRES), "std": ("basin", [0.06214, 0.1], METRES)})
    chapter.table("basins", data.assign_coords(basin=["north", "south"]), "Basins.")
    assert (tmp_path / "data/own-basins.csv").read_text() == "Basin,Count,Std (cm)\nnorth,12000,6.214\nsouth,7,10\n"
    assert ">6.21<" in (tmp_path / "own.html").read_text()


def test_quantities_in_words_and_as_metrics(chapter, capsys):
    value = xr.DataArray(0.06214, attrs=METRES)
    assert chapter.show(value) == "6.21 cm"
    assert chapter.show(value, 0.004, "mm") == "62 ± 4 mm"
    assert chapter.show(value, np.nan) == "6.21 cm"
    assert chapter.show(value * np.nan) == "not known"
    chapter.metric("a", value.copy(data=0.5), "mm")
    chapter.metric("b", 0.25, "mm")
    printed = capsys.readouterr().out
    assert "'value': 500.0" in printed
    assert "'value': 0.25" in printed
