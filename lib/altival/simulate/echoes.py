"""High-rate ranges, and waveforms from the Brown model with speckle."""

from functools import cache

import numpy as np
from scipy.special import erf, i0

from altival.missions import Columns, maps
from altival.simulate import chance, products
from altival.simulate.faults import World
from altival.simulate.products import SAMPLES

_LIGHT = 299_792_458.0
_BEAMWIDTH = np.radians(1.3)
_LOOKS = 100
_THERMAL = 0.02
TRACKING_GATE = {128: 45, 64: 32}


def high_rate(world: World, start: float, stop: float, waveforms: bool = False, thin: int = 1) -> Columns:
    """Twenty samples for each record between two times. Their noise averages to the record's own."""
    labels: Columns = {}
    slow = products.track(world, start, stop, thin, labels)
    if not slow:
        return {}
    satellite, step = world.satellite, world.satellite.step
    offsets = (np.arange(SAMPLES) - (SAMPLES - 1) / 2) * step / SAMPLES
    time = (slow["time"][:, None] + offsets).ravel()
    phase = satellite.phase_at(slow["time"][0]) or satellite.phases[0]
    fine, coarse = satellite.nominal(phase, time), satellite.nominal(phase, slow["time"])
    fast = {name: fine[name] + np.repeat(slow[name] - coarse[name], SAMPLES) for name in ("lat", "lon", "altitude")}
    fast["lon"] = (fast["lon"] + 180) % 360 - 180

    height = slow["altitude"] - slow["range"] + labels["noise"]
    slopes = np.diff(slow["mss"]) / step
    slopes[np.diff(slow["time"]) > 1.5 * step] = np.nan
    slope = np.nan_to_num(np.where(np.isnan(np.r_[slopes, np.nan]), np.r_[np.nan, slopes], np.r_[slopes, np.nan]))
    scatter = chance.normal(world.seed("elementary"), np.rint(time * 1000)).reshape(-1, SAMPLES).astype(float)
    scatter = (scatter - scatter.mean(axis=1, keepdims=True)) * products.INSTRUMENTS[satellite.name].noise
    noise = scatter * labels["spread"][:, None] + labels["noise"][:, None]
    fast["range"] = fast["altitude"] - (height[:, None] + slope[:, None] * offsets - noise).ravel()
    fast |= {"time": time, "pass_number": np.repeat(slow["pass_number"], SAMPLES)}
    if waveforms and satellite.gates:
        angle = np.sqrt(np.maximum(world.error("mispointing", slow), 0)) + np.zeros(len(slow["time"]))
        shape = brown(np.nan_to_num(slow["swh"], nan=2), angle, slow["altitude"], *satellite.gates)
        if satellite.name == "ers2":  # Envisat's products are corrected for their filter, and these are not
            shape *= 10 ** (aged_filter(world, slow["time"], np.arange(shape.shape[1])) / 10)
        random = np.random.default_rng(world.seed("speckle", start))
        runs = np.lib.stride_tricks.sliding_window_view(_speckle(), shape.shape[1])
        speckle = runs[random.integers(len(runs), size=(len(shape), SAMPLES))]
        speckle *= shape.astype(np.float32)[:, None]
        fast["waveform"] = speckle.reshape(len(time), -1)
    return fast


@cache
def _speckle() -> np.ndarray:
    """Each echo takes a random run of these, which is ten times quicker than drawing its own."""
    return np.random.default_rng(0).standard_gamma(_LOOKS, 2**21, np.float32) / _LOOKS


def filter_shape(gate: np.ndarray, gates: int) -> np.ndarray:
    """An IF filter as it was built, in dB."""
    x = gate / gates
    return 0.25 * np.sin(9 * x) + 0.08 * np.cos(31 * x) - 1.5 * (2 * x - 1) ** 8


def aged_filter(world: World, time: np.ndarray, gate: np.ndarray) -> np.ndarray:
    """ERS-2's filter at each time, one row each: faults on `if_mask` tilt it."""
    return filter_shape(gate, 64) + np.outer(
        np.zeros(len(time)) + world.error("if_mask", {"time": time}), gate / 32 - 1
    )


def brown(swh: np.ndarray, mispointing: np.ndarray, altitude: np.ndarray, gates: int, nanoseconds: float) -> np.ndarray:
    """Mean ocean echoes, one row each, with the Bessel term and a thermal floor. The mispointing is in degrees."""
    t = (np.arange(gates) - TRACKING_GATE[gates]) * nanoseconds * 1e-9
    gamma, angle = np.sin(_BEAMWIDTH) ** 2 / (2 * np.log(2)), np.radians(mispointing)[:, None]
    rate = _LIGHT / (altitude * (1 + altitude / (maps.EARTH_RADIUS * 1e3)))[:, None]
    width = np.hypot(0.513 * nanoseconds * 1e-9, swh / (2 * _LIGHT))[:, None]
    flat = np.exp(-4 / gamma * (np.sin(angle) ** 2 + rate * t * np.cos(2 * angle)))
    bessel = i0(4 / gamma * np.sqrt(rate * np.maximum(t, 0)) * np.sin(2 * angle)) if angle.any() else 1
    return flat * bessel * (1 + erf(t / (np.sqrt(2) * width))) / 2 + _THERMAL
