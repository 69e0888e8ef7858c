"""How often each kind of 90 % interval in the report holds a planted truth.

    python benchmarks/intervals.py [TRIALS]

Each trial gives the library's own estimator a made-up series, or made-up crossovers, whose error in time is white,
correlated or of long memory. benchmarks/findings.py does the same for the sizes of findings.
"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from altival import analysis
from altival.assessment.headlines import change_error
from altival.methods.noise import jackknife_in_time
from altival.methods.statistics import fitted_slope

Random = np.random.Generator
Noise = Callable[[Random, int, float], np.ndarray]
"""Of unit variance, at so many times that are so many days apart."""
CYCLES, POINTS = 35, 300


def white(random: Random, size: int, _: float) -> np.ndarray:
    return random.normal(size=size)


def correlated(random: Random, size: int, days: float) -> np.ndarray:
    """Autoregressive, with a memory of 60 days."""
    memory, noise = np.exp(-days / 60), random.normal(size=size)
    for place in range(1, size):
        noise[place] = memory * noise[place - 1] + np.sqrt(1 - memory**2) * noise[place]
    return noise


def flicker(random: Random, size: int, _: float) -> np.ndarray:
    """A spectrum that falls as 1 / frequency, cut from a series eight times as long."""
    spectrum = np.fft.rfft(random.normal(size=8 * size))
    spectrum[1:] /= np.sqrt(np.arange(1, len(spectrum)))
    noise = np.fft.irfft(spectrum)
    return (noise / noise.std())[:size]


def means(random: Random, noise: Noise, size: int, days: float) -> xr.Dataset:
    """Means about zero. One in ten is of a tenth of the usual count, and has white noise to match."""
    time = np.datetime64("2005-01-01", "ns") + (np.arange(size) * days * 86400).astype("timedelta64[s]")
    count = np.where(random.random(size) < 0.1, 300, 3000)
    values = noise(random, size, days) + random.normal(size=size) * 0.3 * np.sqrt(3000 / count)
    return xr.Dataset({"mean": ("time", values), "count": ("time", count)}, {"time": time})


def trend(size: int, days: float) -> Callable[[Random, Noise], bool]:
    def holds(random: Random, noise: Noise) -> bool:
        fit = analysis.trend(means(random, noise, size, days))
        return bool(abs(fit["trend"]) <= fit["trend_error"])

    return holds


def bias(size: int, days: float) -> Callable[[Random, Noise], bool]:
    def holds(random: Random, noise: Noise) -> bool:
        found = analysis.total(means(random, noise, size, days))
        return bool(abs(found["mean"]) <= found["error"])

    return holds


def bias_change(random: Random, noise: Noise) -> bool:
    series = means(random, noise, CYCLES, 35)
    earlier, recent = series.isel(time=slice(25)), series.isel(time=slice(25, None))
    before, after = (np.average(part["mean"], weights=part["count"]) for part in (earlier, recent))
    return bool(abs(after - before) <= change_error(recent, earlier))


def by_jackknife(estimate: Callable, products: list[np.ndarray], truth: float) -> bool:
    """`products` have a row for each cycle."""
    sums = [np.full(CYCLES, float(POINTS)), *(product.sum(axis=1) for product in products)]
    value, error = jackknife_in_time(estimate, sums)
    return abs(value - truth) <= error


def varying(random: Random, noise: Noise, size: int = CYCLES, days: float = 35, points: int = POINTS) -> np.ndarray:
    """Errors of variance 1 on average. That of a row wanders by 8 %: as much as its points leave it unknown."""
    return random.normal(size=(size, points)) * np.sqrt(1 + 0.08 * noise(random, size, days))[:, None]


def time_tag(random: Random, noise: Noise) -> bool:
    rate = random.normal(size=(CYCLES, POINTS))
    height = (0.5 + noise(random, CYCLES, 35)[:, None] / POINTS**0.5) * rate + random.normal(size=rate.shape)
    return by_jackknife(fitted_slope, [height, rate, rate**2, rate * height], 0.5)


def variance_change(random: Random, noise: Noise) -> bool:
    old = random.normal(size=(CYCLES, POINTS))
    new = old + varying(random, noise)
    return by_jackknife(lambda n, a, aa, b, bb: (aa - bb) / n - (a**2 - b**2) / n**2, [new, new**2, old, old**2], 1)


def spread(random: Random, noise: Noise) -> bool:
    errors = varying(random, noise)
    return by_jackknife(lambda n, total, squares: np.sqrt((squares - total**2 / n) / (n - 1)), [errors, errors**2], 1)


def in_a_bin(random: Random, noise: Noise) -> bool:
    """Thirty-five days of values, whose daily error is as large as a day's points leave their mean unknown."""
    values = random.normal(size=(CYCLES, POINTS)) + noise(random, CYCLES, 1)[:, None] / POINTS**0.5
    found = analysis.binned(xr.DataArray(values.ravel()), xr.DataArray(random.random(values.size)), [0, 0.5, 1])
    return bool(abs(found["mean"][0]) <= found["error"][0])


def slope(random: Random, noise: Noise) -> bool:
    x = random.normal(size=(CYCLES, POINTS))
    y = (0.5 + noise(random, CYCLES, 1)[:, None] / POINTS**0.5) * x + random.normal(size=x.shape)
    found = analysis.slope(xr.DataArray(y.ravel()), xr.DataArray(x.ravel()))
    return bool(abs(found["slope"] - 0.5) <= found["error"])


def hat(random: Random, noise: Noise) -> bool:
    days, points = 90, 100
    time = np.repeat(np.datetime64("2008-01-01", "ns") + np.arange(days) * np.timedelta64(1, "D"), points)
    first = np.sqrt(1 + 0.08 * noise(random, days, 1)).repeat(points)
    differences = [size * random.normal(size=len(time)) + random.normal(size=len(time)) for size in (first, first, 1)]
    pairs = [pd.DataFrame({"time": time, "lat": 0.0, "lon": 0.0, "ssh": ssh}) for ssh in differences]
    found = analysis.three_cornered_hat(pairs).isel(mission=0)
    return bool(abs(found["variance"] - 1) <= found["error"])


KINDS = {
    "Trend of the sea level or of a region, six years every ten days": trend(220, 10),
    "Drift against a mission, 35 cycles": trend(CYCLES, 35),
    "Drift against gauges, 40 months": trend(40, 30.4),
    "Bias against a mission, 35 cycles": bias(CYCLES, 35),
    "Bias against a mission, 90 days": bias(90, 1),
    "Change of a bias, 10 cycles against 25": bias_change,
    "Time-tag bias, 35 cycles": time_tag,
    "Change in variance, 35 cycles": variance_change,
    "Spread at crossovers, 35 cycles": spread,
    "Mean in a bin (`analysis.binned`), 35 days": in_a_bin,
    "Slope between two variables (`analysis.slope`), 35 days": slope,
    "Three-cornered hat, 90 days": hat,
}


def main(trials: int) -> None:
    print("| Interval | White | Correlated | Long memory |\n|---|---|---|---|")
    for name, holds in KINDS.items():
        random = np.random.default_rng(0)
        shares = [np.mean([holds(random, noise) for _ in range(trials)]) for noise in (white, correlated, flicker)]
        print(f"| {name} | " + " | ".join(f"{100 * share:.0f} %" for share in shares) + " |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
