"""A netCDF-4 variable that is recognised from an earlier file gives what the netCDF library reads, or is refused."""

from contextlib import closing

import h5py
import netCDF4
import numpy as np
import pytest

from altival.errors import InputError
from altival.readers import hdf5_headers, hdf5_values
from altival.readers.files import blame, contents
from altival.readers.netcdf import open_netcdf


@pytest.fixture
def direct(monkeypatch):
    """For each variable read, whether HDF5 was spared."""
    calls, stored = [], hdf5_values.stored

    def watched(*arguments):
        raw = stored(*arguments)
        calls.append(raw is not None)
        return raw

    monkeypatch.setattr(hdf5_values, "stored", watched)
    return calls


def write(path, values, length=None, **storage):
    with netCDF4.Dataset(path, "w") as file:
        file.createDimension("time", length or len(values))
        variable = file.createVariable("height", values.dtype, ("time",), **storage)
        variable[: len(values)] = values
    return path


def heights(path):
    with blame(path), closing(open_netcdf(contents(path)[0])) as file:
        return file.values("height")


@pytest.mark.parametrize(
    ("kind", "storage", "spared"),
    [
        ("i2", {}, True),
        (">i4", {"endian": "big"}, True),
        ("f8", {"chunksizes": [64]}, True),
        ("i4", {"zlib": True, "shuffle": False}, True),
        ("i4", {"zlib": True, "chunksizes": [100]}, True),
        ("i4", {"zlib": True, "chunksizes": [2]}, False),  # a tree of several leaves
        ("i4", {"zlib": True, "fletcher32": True}, False),
    ],
)
def test_a_second_file_of_another_length_gives_its_own_values(tmp_path, direct, kind, storage, spared):
    for length in (250, 333):
        planted = np.random.default_rng(length).integers(-30_000, 30_000, length).astype(kind)
        np.testing.assert_array_equal(heights(write(tmp_path / f"{length}.nc", planted, **storage)), planted)
    assert direct[-1] == spared


@pytest.mark.parametrize("written", [0, 100])
@pytest.mark.parametrize("storage", [{}, {"zlib": True, "chunksizes": [100]}])
def test_what_was_never_written_is_missing(tmp_path, storage, written):
    heights(write(tmp_path / "whole.nc", np.arange(300, dtype="i4"), **storage))
    found = heights(write(tmp_path / "part.nc", np.arange(written, dtype="i4"), 300, **storage))
    np.testing.assert_array_equal(found, np.r_[np.arange(written), np.full(300 - written, np.nan)])


def test_no_damaged_byte_of_a_header_gives_other_values(tmp_path):
    planted = np.arange(200, dtype="i4")
    heights(path := write(tmp_path / "sound.nc", planted))
    with h5py.File(path) as file:
        start = file.id.links.get_info(b"height").u
    sound, refused = path.read_bytes(), 0
    for at in range(start, start + 300):
        (tmp_path / "damaged.nc").write_bytes(sound[:at] + bytes([sound[at] ^ 4]) + sound[at + 1 :])
        try:
            np.testing.assert_array_equal(heights(tmp_path / "damaged.nc"), planted)
        except InputError:
            refused += 1
    assert refused > 200


def test_a_real_product_read_again_is_what_the_netcdf_library_reads(samples, direct):
    path = min((samples / "sentinel6_2023").rglob("*.nc"))
    with netCDF4.Dataset(path) as theirs:
        variables = theirs["data_01/ku"].variables
        for _ in range(2):
            direct.clear()
            with closing(open_netcdf(contents(path)[0])) as ours:
                for name, variable in variables.items():
                    variable.set_auto_maskandscale(False)
                    stored = variable[:]
                    expected = stored * getattr(variable, "scale_factor", 1.0) + getattr(variable, "add_offset", 0)
                    expected[stored == getattr(variable, "_FillValue", None)] = np.nan
                    np.testing.assert_allclose(ours.values(f"data_01/ku/{name}"), expected, rtol=1e-12)
    assert sum(direct) > 0.9 * len(variables) > 10


@pytest.mark.parametrize("comments", [0, 12, 60])  # in the header, in a heap, and in a tree of several leaves
def test_files_that_differ_in_one_attribute_are_each_read_by_their_own(tmp_path, comments):
    def read(name, scale, unit, removed=None):
        with netCDF4.Dataset(tmp_path / name, "w") as file:
            file.createDimension("time", 2)
            variable = file.createGroup("data").createVariable("height", "i2", ("time",))
            variable[:] = [10, 20]
            variable.setncatts({f"comment_{k}": "words " * 20 for k in range(comments)})
            variable.setncatts({"scale_factor": scale, "add_offset": 100.0})
            variable.setncattr_string("units", unit)
        if removed:
            with netCDF4.Dataset(tmp_path / name, "a") as file:
                file["data/height"].delncattr(removed)
        with closing(open_netcdf(contents(tmp_path / name)[0])) as file:
            return file.values("data/height", "m").tolist()

    assert read("a.nc", 2.0, "m") == [120, 140]
    hits = hdf5_headers._answers.cache_info().hits
    assert read("b.nc", 2.0, "m") == [120, 140]
    assert (hdf5_headers._answers.cache_info().hits > hits) == (comments < 60)
    assert read("c.nc", 3.0, "m") == [130, 160]
    assert read("d.nc", 2.0, "km") == [120e3, 140e3]
    assert read("e.nc", 2.0, "m", removed="add_offset") == [20, 40]
