"""One file to one piece of track: the format by content, then what all formats have in common."""

from collections.abc import Collection, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field

import numpy as np

from altival.errors import InputError
from altival.missions import Columns, clock, ellipsoid, satellites, take, vocabulary
from altival.missions.sea_level import anomaly
from altival.readers import cf, dgfi, esa, jason_flat, jason_groups, n1, numbering, rads, reaper
from altival.readers.files import blame, contents
from altival.readers.netcdf import is_netcdf, open_netcdf
from altival.readers.product import SIMULATED, Product

TRIED = "Envisat v3.0 and N1, Sentinel-3 and -6, Jason, SARAL, REAPER, RADS, DGFI-TUM and CF along-track netCDF"
_PLAUSIBLE_TIME = clock.seconds(["1985-01-02", "2100-01-01"])
AGREEMENT = 1.1e-3
"""Our sum agrees with a stored anomaly within this many metres: products round theirs to a millimetre."""


@dataclass(frozen=True)
class Options:
    satellite: str | None = None
    variables: tuple[tuple[str, str | None], ...] = ()
    high_rate: bool = False
    waveforms: bool = True  # with the high rate
    assumed: str | None = None  # the satellite of files that do not say, without refusing those that name another


@dataclass
class Piece:
    """The records of one file, in time order, on WGS84. A `pass_number` of 0 is still to be counted."""

    path: str
    track: Columns
    product: Product
    names: list[str] = field(default_factory=list)
    on_track: bool = False
    high_rate: list[str] = field(default_factory=list)  # the variables that the file has at 18 or 20 Hz
    unplaced: int = 0  # records dropped for lack of a time or a position


def read_file(path: str, options: Options, only: Collection[str] | None = None) -> list[Piece]:
    """The pieces in a file: one, unless it is an archive. `only` limits the variables beyond the coordinates."""
    with blame(path), ExitStack() as stack:
        pieces = [_piece(path, product, options, only) for product in _products(path, options, stack)]
        if not pieces:
            raise InputError(f"not an altimeter product (tried {TRIED})")
    return pieces


def _products(path: str, options: Options, stack: ExitStack) -> Iterator[Product]:
    for content in contents(path):
        if not is_netcdf(content):
            if found := n1.read(content) or dgfi.read(content):
                yield found
            continue
        file = stack.enter_context(closing(open_netcdf(content)))
        product = rads.read(file) or jason_groups.read(file) or esa.read(file) or reaper.read(file, content.path.name)
        product = product or jason_flat.read(file) or cf.read(file)
        product.simulated = SIMULATED in file.text("comment")
        if options.variables:
            cf.rename(product, file, dict(options.variables))
        if lacking := [name for name in ("time", "lat", "lon") if name not in product.fields]:
            raise InputError(f"netCDF, but no {' or '.join(lacking)} was found; name it under `variables:`")
        if not product.fields.keys() - {*vocabulary.COORDINATES, "quality_flag"}:
            raise InputError("netCDF in no known layout; name its variables under `variables:`, as in {sla: ssh}")
        yield product


def _piece(path: str, product: Product, options: Options, only: Collection[str] | None) -> Piece:
    if product.satellite and options.satellite and product.satellite != options.satellite:
        raise InputError(f"it is from {product.satellite}, not {options.satellite}")
    product.satellite = product.satellite or options.satellite or options.assumed
    names, high_rate = list(product.fields), list(product.high_rate)
    kept = None if only is None else {*only, *vocabulary.COORDINATES}
    summed = kept is None or bool(kept & {"sla", "ssh"})
    terms = (
        {"sla_product", "ssh", *(vocabulary.variable_of(*pair) for pair in product.standard.items())} if summed else ()
    )
    wanted = [name for name in names if kept is None or name in kept or name in terms]
    track, unplaced = _placed({name: product.fields[name]() for name in wanted})
    if options.high_rate:
        track, unplaced = _placed(_high_rate(product, track, options.waveforms))
    product.fields, product.high_rate = {}, {}
    if product.topex_ellipsoid:
        _to_wgs84(track)
    if summed:
        _add_sea_level(track, product.standard)
    if kept is not None:
        track = {name: values for name, values in track.items() if name in kept}
    satellite = satellites.satellite(product.satellite)
    on_track = satellite.follows(track)
    track["cycle"], track["pass_number"] = _numbers(track, product, satellite if on_track else None)
    return Piece(path, track, product, names, on_track, high_rate, unplaced)


def _placed(track: Columns) -> tuple[Columns, int]:
    """Keep the records that have a time and a position, in time order."""
    shape = track["time"].shape
    for name, values in track.items():
        if (values.shape[: len(shape)] != shape and values.size != 1) or len(shape) != 1:
            raise InputError(f"not along one track: '{name}' has the shape {values.shape}, and the time {shape}")
        if values.ndim > 1 and name != "waveform":
            raise InputError(f"not along one track: '{name}' has the shape {values.shape}")
    track = {name: values if len(values) == shape[0] else np.full(shape, values[0]) for name, values in track.items()}
    time = track["time"]
    good = (time > _PLAUSIBLE_TIME[0]) & (time < _PLAUSIBLE_TIME[1])
    good &= (np.abs(track["lat"]) <= 90) & (np.abs(track["lon"]) <= 720)
    if not good.any():
        raise InputError("no record has a time and a position")
    if not good.all() or (np.diff(time) < 0).any():
        rows = np.flatnonzero(good)
        track = take(track, rows[np.argsort(time[rows], kind="stable")])
    track["lon"] = track["lon"] - 360 * np.floor((track["lon"] + 180) / 360)
    return track, int((~good).sum())


def _high_rate(product: Product, slow: Columns, waveforms: bool) -> Columns:
    """The 18, 20 or 40 Hz variables, with the others interpolated from 1 Hz, but not across a gap."""
    if "time" not in product.high_rate or "range" not in product.high_rate:
        raise InputError("it holds no high-rate ranges")
    fast = {name: load() for name, load in product.high_rate.items() if waveforms or name != "waveform"}
    fast = {name: values.reshape(-1, *values.shape[fast["time"].ndim :]) for name, values in fast.items()}
    time, last = fast["time"], len(slow["time"]) - 1
    after = np.clip(np.searchsorted(slow["time"], time), min(1, last), last)
    nearest = np.where(time - slow["time"][after - 1] < slow["time"][after] - time, after - 1, after)
    joined = slow["time"][after] - slow["time"][after - 1] < 2
    # Beside a gap, extend the step on the other side of the nearest record.
    after = np.clip(np.where(joined, after, np.where(nearest == after, after + 1, after - 1)), min(1, last), last)
    width = slow["time"][after] - slow["time"][after - 1]
    share = np.divide(time - slow["time"][after - 1], width, out=np.full(len(time), np.nan), where=width > 0)
    share[(width > 2) | (np.abs(time - slow["time"][nearest]) > 1)] = np.nan
    for name, values in slow.items():
        term, variable = vocabulary.term_of(name), vocabulary.describe(name)
        if name in fast or name in ("sla_product", "range_low") or (term and term[0] in ("altitude", "range")):
            continue
        change = values[after] - values[after - 1]
        smooth = values[after - 1] + share * ((change + 180) % 360 - 180 if name == "lon" else change)
        counted = variable is not None and variable.step == 1
        fast[name] = values[nearest] if counted else np.where(np.isnan(smooth), values[nearest], smooth)
    return fast


def _to_wgs84(track: Columns) -> None:
    shift = ellipsoid.above_topex(track["lat"])
    for name in track:
        term = vocabulary.term_of(name)
        if name in ("geoid", "ssh") or (term and term[0] in ("altitude", "mss")):
            track[name] = track[name] - shift


def _add_sea_level(track: Columns, standard: dict[str, str]) -> None:
    if "ssh" in track and "mss" in track and "sla_product" not in track:
        track["sla_product"] = track["ssh"] - track["mss"]
    track |= anomaly(track, standard, standard)


def _numbers(track: Columns, product: Product, orbit: satellites.Satellite | None) -> tuple[np.ndarray, np.ndarray]:
    """The file's own numbers where they fit the orbit; else the orbit's; else ten-day cycles."""
    time, own = track["time"], None
    if "cycle" in track and "pass_number" in track and np.isfinite(track["cycle"] + track["pass_number"]).all():
        own = track["cycle"].astype(np.int32), track["pass_number"].astype(np.int32)
    elif product.numbers and time[-1] - time[0] < 3500 and abs(np.sign(np.diff(track["lat"])).sum()) >= len(time) - 9:
        own = np.full(len(time), product.numbers[0], np.int32), np.full(len(time), product.numbers[1], np.int32)
    if orbit is None:
        return own or (numbering.free_cycle(time), np.zeros(len(time), np.int32))
    if own and numbering.fits(orbit, time[len(time) // 2], own[0][len(time) // 2], own[1][len(time) // 2]):
        return own
    cycle, number = numbering.from_orbit(orbit, track)
    return np.where(number > 0, cycle, numbering.free_cycle(time)), number
