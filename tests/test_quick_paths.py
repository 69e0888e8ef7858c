"""The quick paths give what the plain ones would: packed columns, cubes by batches."""

from unittest import mock

import numpy as np
import pytest

import altival
from altival.cache import parquet, query
from altival.missions import concatenate, take
from altival.missions.satellites import SATELLITES
from altival.pipeline.tasks import edit, own
from altival.simulate import products
from altival.simulate.faults import World
from altival.simulate.settings import Ocean, Simulation
from altival.study.tables import SUMMARIES


@pytest.mark.parametrize("differenced", [[], ["table"]])
@pytest.mark.parametrize("length", [1, 7, 5000])
def test_columns_come_back_to_their_step(tmp_path, differenced, length):
    random, rows = np.random.default_rng(1), np.arange(length)
    orbit = np.round(8e5 + 15e3 * np.sin(rows / 200), 4)
    columns = {
        "orbit": orbit,
        "gappy": np.where(rows % 50 < 20, np.nan, orbit),
        "noise": np.round(random.normal(0, 0.1, length), 4),
        "wild": np.round(random.choice([-4e11, 0, 4e11], length)),
        "absent": np.full(length, np.nan),
    }
    parquet.write(tmp_path / "e", {"table": columns}, {}, {"table": dict.fromkeys(columns, 1e-4)}, differenced)
    found = parquet.EntryFiles(tmp_path / "e").table("table", list(columns))
    for name, values in columns.items():
        np.testing.assert_allclose(found[name], values, rtol=1e-15, atol=1e-7)


def test_a_smooth_column_takes_under_a_byte_a_value(tmp_path):
    orbit = {"orbit": 8e5 + 15e3 * np.sin(np.arange(100_000) / 200)}
    parquet.write(tmp_path / "e", {"table": orbit}, {}, {"table": {"orbit": 1e-4}}, ["table"])
    assert (tmp_path / "e.table.parquet").stat().st_size < 100_000


@pytest.mark.parametrize("name", products.INSTRUMENTS)
def test_the_simulator_lists_the_variables_that_it_gives(name):
    start = SATELLITES[name].phases[0].start
    track = products.track(World(SATELLITES[name], Simulation(), Ocean()), start, start + 3)
    assert sorted(products.variables(name)) == sorted(track)


@pytest.mark.parametrize("per", ["cycle", "month"])
def test_a_cube_holds_the_means_of_its_records_whatever_the_batches(tmp_path, monkeypatch, per):
    (tmp_path / "p.yaml").write_text("cache: cache\nmissions: {envisat: {cycles: [50, 51], simulate: {thin: 40}}}")
    rows = altival.open(tmp_path / "p.yaml").assessed.rows("valid")
    scan = query.scan

    def in_small_batches(*arguments):
        *question, reduce = arguments
        whole = concatenate(scan(*question, dict))
        return [reduce(take(whole, slice(row, row + 7000))) for row in range(0, len(whole.get("lat", ())), 7000)]

    monkeypatch.setattr(query, "scan", in_small_batches)
    cube, records = rows.cube("sla", 90, per), rows.frame("cycle", "time", "lat", "lon", "sla")
    box = records[(records["lat"] < 0) & (records["lon"] >= 0) & (records["lon"] < 90)]
    expected = box.groupby(box["cycle"] if per == "cycle" else box["time"].dt.month)["sla"].mean()
    np.testing.assert_allclose(cube.sel(lat=-45, lon=45), expected, atol=1e-6)
    assert cube.attrs["samples"] == len(records)
    assert rows.where(cycles=1).cube("sla", 90, per).shape == (0, 2, 4)


@pytest.mark.filterwarnings("ignore:.*editing refuses")
@pytest.mark.parametrize(
    ("term", "name", "reused"), [("ssb", "mine", True), ("altitude", "mine", True), ("iono", "dual", False)]
)
def test_a_source_gives_the_same_tables_with_and_without_the_plain_summary(tmp_path, params, term, name, reused):
    """The new source has outliers. A dual-frequency ionosphere is also monitored and filtered, so nothing is reused."""
    satellite, cycle = ("envisat", 50) if reused else ("ers2", 120)

    def source(records):
        base = records["iono_gim" if term == "iono" else term]
        return base + np.where(np.arange(len(base)) % 97, 0.001, -1.5)

    def tables(cache, plain_first):
        entry = {"cycles": [cycle, cycle], "simulate": {"thin": 40}}
        mission = altival.open(params(missions={satellite: entry}, cache=cache)).assessed
        if plain_first:
            mission.rows("valid")
        with mock.patch.object(edit, "valid_under", wraps=edit.valid_under) as edits:
            (summary,) = mission.with_source(term, name, source).summaries.values()
        return {table: summary.table(table) for table in (*SUMMARIES, "histograms")}, summary.meta, edits.call_count

    *afresh, all_edits = tables(tmp_path / "a", plain_first=False)
    *again, edits = tables(tmp_path / "b", plain_first=True)
    np.testing.assert_equal(again, afresh)
    assert np.isnan(again[0]["valid"][f"swap.{term}.{name}"]).any()
    assert all_edits > 3
    assert edits == (1 if reused else all_edits)


def test_a_function_reads_only_the_variables_that_it_uses(study_of):
    mission = study_of("missions: {envisat: {cycles: [50, 50], simulate: {thin: 40}}}").assessed
    track, (store,) = mission.track(50), mission.pipeline.stores.values()
    with mock.patch.object(parquet, "unpack", wraps=parquet.unpack) as unpacked:
        records = own.records(store, 50)
        np.testing.assert_array_equal(records["swh"][5:50] + records["swh"][5:50], 2 * track["swh"][5:50])
    assert unpacked.call_count == 2  # the time too
    for name in ("ssh", "bathymetry"):
        assert records[name].attrs == track[name].attrs
    np.testing.assert_array_equal(records["bathymetry"], track["bathymetry"])
    changed = records.copy(deep=True)
    changed["wind"][:] = 0
    np.testing.assert_array_equal(records["wind"], track["wind"])
