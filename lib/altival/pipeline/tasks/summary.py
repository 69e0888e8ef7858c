"""A cycle's summaries: small tables whose rows stand for groups of records.

In every table `n` counts a row's records and a variable's column holds their mean; `n.<variable>` replaces `n` where
the variable is missing on some, and `var.<variable>` is their variance. `swap.<term>.<source>` is what the SLA gains
when that source replaces the standard's, and `cov.<a>.<b>` a covariance. Records are grouped by which swaps they
have, so that any standard, on the points that it covers, is arithmetic on these rows.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from altival.cache.entries import Result
from altival.methods import radiometer
from altival.methods.statistics import box_centres, box_index, covariances, groups, histogram, moments
from altival.missions import Columns, clock, flown, maps, regions, satellites, sea_level, take, vocabulary
from altival.missions.vocabulary import DIFFERENCES, MONITORED
from altival.pipeline.tasks import edit
from altival.pipeline.tasks.edit import Cycle, Edited, Recipe
from altival.pipeline.tasks.store import steps
from altival.pipeline.tasks.swaps import Earlier, own_refused, swaps

SPREAD_DEGREES = 4
COAST_EDGES = np.array([0, 10, 20, 30, 50, 75, 100, 150, 200, 300, 500, 1000, 3000])
PARAMETERS = ("swh", "sigma0", "wind", "wet_tropo_radiometer", "tb_238", "tb_365")
"""Compared between missions."""
MAPPED = ("swh", "sigma0", "wind", "range_rms", "range_count", "off_nadir", "iono_filtered", "wet_tropo_radiometer")
MAPPED += ("radiometer_minus_model", "dual_minus_gim", "tb_238", "tb_365")  # type: ignore[assignment]
CHANNELS = ("tb_187", "tb_238", "tb_340", "tb_365")
SURFACES = ("open ocean", "coastal water", "sea ice", "ice sheet", "land")
_MSL_DAYS = 9.0
_WITHOUT_HEIGHTS = ("ice", "tracking", "radiometer", "monitored", "histograms", "maps")
"""The tables that no alternative enters."""


def summary(cycle: Cycle, recipe: Recipe, earlier: Earlier) -> Result:
    edited = edit.load(cycle, recipe)
    meta = {"total": len(edited.valid), "ocean": int(edited.ocean.sum()), "valid": int(edited.valid.sum())}
    if not meta["total"]:
        return Result(meta=meta | {"applied": []})
    changes, refused_orbits = swaps(edited, recipe, earlier)
    facts = _facts(edited, cycle, recipe) | {"own_refused": own_refused(edited, cycle, recipe, changes)}
    plain = earlier.found()
    copied = {name: plain.table(name) for name in _WITHOUT_HEIGHTS} if plain else {}
    tables = copied or {"ice": _ice(edited), "tracking": _tracking(edited), "radiometer": _radiometer(edited)}
    tables = tables | {"editing": _editing(edited, refused_orbits, recipe)}
    swap_names, valid = list(changes), _valid_records(edited, changes, recipe, PARAMETERS if copied else MONITORED)
    if meta["valid"]:
        by_pass = _by_pass(valid) | {"selection": valid["selection"]}
        tables |= {} if copied else _monitored(valid, by_pass)
        valid["part"] = _parts(valid["time"], cycle, recipe)
        if "sla" in valid:
            tables |= _sea_level(valid, swap_names, by_pass)
    kept = [
        "time",
        "lat",
        "lon",
        "pass_number",
        "ascending",
        "part",
        "sla",
        "surface",
        "selection",
        "coast_distance",
        "altitude_rate",
    ]
    tables["valid"] = {name: valid[name] for name in [*kept, *swap_names, *PARAMETERS] if name in valid}
    of_boxes = {"lat": 0.5, "lon": 0.5, "range_count": 1e-3}  # a mean of counts is no whole number
    rounded = {name: height_steps(tables[name]) | of_boxes for name in tables.keys() & {"maps", "boxes"}}
    rounded |= {"valid": height_steps(tables["valid"]), "ice": {"time": 1e-3}}
    return Result(tables, meta | facts, rounded)


def _monitored(valid: Columns, by_pass: Columns) -> dict[str, Columns]:
    monitored = {name: valid[name] for name in MONITORED if name in valid}
    monitored |= {name: valid[a] - valid[b] for name, (a, b) in DIFFERENCES.items() if a in valid and b in valid}
    mapped = {name: monitored[name] for name in MAPPED if name in monitored}
    boxes = reduce({"box": box_index(valid["lat"], valid["lon"], 1)}, mapped)
    return {
        "monitored": reduce(by_pass, monitored, valid["time"], spread=True),
        "histograms": _histograms(monitored),
        "maps": _dated(_placed(boxes, 1), valid),
    }


def _dated(table: Columns, valid: Columns) -> Columns:
    """For rows that stand for a whole cycle."""
    return table | {"time": np.full(len(table["n"]), valid["time"].mean())}


def _facts(edited: Edited, cycle: Cycle, recipe: Recipe) -> dict[str, Any]:
    track = edited.track
    own = [name for name in cycle.additions.own if name in track]
    return {
        "applied": list(edited.failed),
        "absent_terms": _absent_terms(edited, recipe),
        "lacks_uso": bool(np.any(track.get("lacks_uso", 0) == 1)),
        "uncovered": {name: int((edited.ocean & np.isnan(track[name])).sum()) for name in own},
        "types": {name: values.dtype.str for name, values in track.items()},
    }


def _absent_terms(edited: Edited, recipe: Recipe) -> list[str]:
    """The standard's terms that some pass lacks throughout, although it has ranges over ocean."""
    if not recipe.summed:
        return []

    def present(term: str) -> np.ndarray:
        known = edited.ocean & np.isfinite(sea_level.term(edited.track, term, recipe.standard[term]))
        return np.add.reduceat(known, edited.bounds[:-1], dtype=np.int32)

    measured = present("range") * edited.step > 600
    derived = ("filtered", edit.MIXED)  # these are also missing wherever editing has refused their input
    return [
        term
        for term, source in recipe.standard.items()
        if source not in derived and (measured & (present(term) == 0)).any()
    ]


def height_steps(columns: Columns) -> dict[str, float]:
    """The vocabulary's resolution, and 0.1 mm for the heights that it does not name."""
    return steps(columns) | {name: 1e-4 for name in columns if name == "surface" or name.startswith(("swap", "term"))}


def reduce(keys: Columns, values: Columns, time: np.ndarray | None = None, spread: bool = False) -> Columns:
    """One row for each combination of the keys. They follow the track, so that neighbours are alike and pack well."""
    group, example = groups(*keys.values())
    order, place = np.argsort(example), np.empty(len(example), np.int64)
    place[order] = np.arange(len(example))
    return _reduced(place[group], example[order], keys, values, time, spread)


def _shortened(moment: np.ndarray) -> np.ndarray:
    """A variance or covariance to 16 bits, which is five digits: the other byte of a float32 is noise to store."""
    bits = moment.astype(np.float32).view(np.uint32)
    return ((bits + np.uint32(128)) & np.uint32(0xFFFFFF00)).view(np.float32)


def _reduced(
    group: np.ndarray, example: np.ndarray, keys: Columns, values: Columns, time: np.ndarray | None, spread: bool
) -> Columns:
    table = take(keys, example) | {"n": np.bincount(group).astype(np.int32)}
    if time is not None:
        table["time"] = moments(group, len(example), time)[1]
    for name, column in values.items():
        count, mean, variance = moments(group, len(example), column)
        table[name] = mean.astype(np.float32)
        if (count != table["n"]).any():
            table[f"n.{name}"] = count
        if spread:
            table[f"var.{name}"] = _shortened(variance)
    return table


def _by_pass(track: Columns) -> Columns:
    day = (track["time"] / clock.DAY + 1e5).astype(np.int32) - 100_000
    return {"pass_number": track["pass_number"], "ascending": track["ascending"], "day": day}


def _placed(table: Columns, degrees: float) -> Columns:
    lat, lon = box_centres(table.pop("box"), degrees)
    return table | {"lat": lat.astype(np.float32), "lon": lon.astype(np.float32)}


def _valid_records(edited: Edited, changes: Columns, recipe: Recipe, monitored: Collection[str]) -> Columns:
    """This empties the track and the swaps as it goes, so that memory does not hold the cycle twice."""
    track = edited.track
    wanted = {"time", "lat", "lon", "pass_number", "ascending", "selection", "coast_distance", "altitude_rate"}
    wanted |= {"sla", *monitored}
    columns = {name: track[name] for name in track if name in wanted} | changes
    if "ssh" in track:
        columns["surface"] = track["ssh"] - track.get("sla", 0)
    for term, source in recipe.standard.items():
        if "sla" in track and term not in ("altitude", "range", "mss"):
            columns[f"term.{term}"] = sea_level.term(track, term, source)
    track.clear()
    changes.clear()
    rows = np.flatnonzero(edited.valid)
    valid = {name: columns.pop(name)[rows] for name in list(columns)}
    satellite = satellites.satellite(recipe.satellite)
    if "altitude_rate" not in valid and valid.keys() & {"sla", "surface"} and len(valid["time"]):
        phase = satellite.phase_at(valid["time"][0])
        if phase and flown.follows(satellite, valid):
            due = valid["time"] - flown.delay(satellite, valid, valid["time"])
            valid["altitude_rate"] = satellite.nominal(phase, due)["altitude_rate"]
    return valid


def _editing(edited: Edited, refused_orbits: Columns, recipe: Recipe) -> Columns:
    """The share of ocean records that each criterion rejects: alone; after the flags and sea ice; in sequence."""
    track, shares = edited.track, {"edited": ~edited.valid} | refused_orbits
    earlier = np.zeros(len(edited.valid), bool)
    flagged = np.any([earlier, *(edited.failed[name] for name in recipe.first_steps if name in edited.failed)], axis=0)
    for name, failed in edited.failed.items():
        shares |= {f"alone.{name}": failed, f"in_sequence.{name}": failed & ~earlier}
        shares[f"unflagged.{name}"] = failed if name in recipe.first_steps else failed & ~flagged
        earlier |= failed
    if "wet_tropo_radiometer" in track:
        land = (track["radiometer_land"] != 0) & (track["coast_distance"] > 50) if "radiometer_land" in track else False
        shares["radiometer_missing"] = np.isnan(track["wet_tropo_radiometer"]) | land
    # Records are in time order, so each group is one run of them.
    keys = _by_pass(track)
    starts = np.flatnonzero(np.r_[True, np.any([np.diff(key) != 0 for key in keys.values()], axis=0)])
    count = np.add.reduceat(edited.ocean, starts, dtype=np.int32)
    table = take(keys, starts) | {"n": count, "time": np.add.reduceat(track["time"], starts)}
    table["time"] /= np.diff(starts, append=len(earlier))
    for name, failed in shares.items():
        table[name] = np.add.reduceat(failed & edited.ocean, starts, dtype=np.int32) / np.maximum(count, 1)
    return take(table, count > 0)


def _ice(edited: Edited) -> Columns:
    """The share of sea ice poleward of 50 degrees, by month and 1 degree box."""
    if "sea_ice" not in edited.failed:
        return {}
    columns = {name: edited.track[name] for name in ("time", "lat", "lon")} | {"sea_ice": edited.failed["sea_ice"]}
    polar = take(columns, edited.ocean & (np.abs(columns["lat"]) > 50))
    keys = {"month": clock.months(polar["time"]), "box": box_index(polar["lat"], polar["lon"], 1)}
    return _placed(reduce(keys, {"sea_ice": polar["sea_ice"].astype(np.float32)}, polar["time"]), 1)


def _radiometer(edited: Edited) -> Columns:
    """For each direction, and so for each local time of a sun-synchronous orbit: the cold and the hot reference."""
    track = edited.track
    channels = [name for name in CHANNELS if name in track]
    if not channels:
        return {}
    forest = np.any([regions.within(box, track["lat"], track["lon"]) for box in radiometer.FOREST], axis=0)
    rows = []
    for ascending in np.unique(track["ascending"]):
        way = track["ascending"] == ascending
        row = {"ascending": ascending, "n": 1, "time": track["time"][way].mean()}
        for name in channels:
            hot = track[name][way & forest & np.isfinite(track[name])]
            row[f"cold_{name}"] = radiometer.cold_reference(track[name][way & edited.valid])
            row[f"hot_{name}"] = hot.mean(dtype=float) if len(hot) >= 5 else np.nan
        rows.append(row)
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def surfaces(edited: Edited) -> np.ndarray:
    """Each record's place in `SURFACES`. Lakes count as land, and coastal water is under 200 m deep."""
    track = edited.track
    kind = track.get("surface_type", np.where(edited.ocean, maps.OCEAN, maps.LAND))
    ice = edited.failed.get("sea_ice", False)
    cases = [kind == maps.LAND_ICE, kind != maps.OCEAN, edited.ocean & ice, track["bathymetry"] > -200]
    return np.select(cases, [3, 4, 2, 1], 0).astype(np.int8)


def _tracking(edited: Edited) -> Columns:
    """By surface and day: the share of each chirp bandwidth, or of each tracking mode."""
    track, shares = edited.track, {}
    states = {
        "bandwidth": {"320 MHz": [320], "80 MHz": [80], "20 MHz": [20]},
        "tracking_mode": {"acquisition": [0, 1], "ocean mode": [2], "ice mode": [3]},
    }
    for variable in states.keys() & track.keys():
        for name, codes in states[variable].items():
            shares[name] = np.where(np.isnan(track[variable]), np.nan, np.isin(track[variable], codes))
    return reduce(_by_pass(track) | {"surface": surfaces(edited)}, shares, track["time"]) if shares else {}


def histogram_edges(name: str) -> np.ndarray:
    variable = vocabulary.describe(name)
    first, last, width = (variable and variable.histogram) or (0, 0, 1)
    return first + width * np.arange(round((last - first) / width) + 1)


def _histograms(monitored: Columns) -> Columns:
    edges = {name: histogram_edges(name) for name in monitored if name in MONITORED}
    bins = max(map(len, edges.values()), default=0)  # one length for all; a variable's own bins come first
    return {name: histogram(monitored[name], at[0], at[1] - at[0], bins) for name, at in edges.items()}


def _parts(time: np.ndarray, cycle: Cycle, recipe: Recipe) -> np.ndarray:
    """Which part of its cycle, of about nine days, each record is in."""
    start, stop = satellites.satellite(recipe.satellite).span(cycle.number) or (np.nan, np.nan)
    parts = round((stop - start) / clock.DAY / _MSL_DAYS) if start - flown.MOST_DELAY <= time[0] <= stop else 1
    return np.clip(np.nan_to_num((time - start) / (stop - start)) * parts, 0, max(parts, 1) - 1).astype(np.int8)


def _sea_level(valid: Columns, swap_names: list[str], by_pass: Columns) -> dict[str, Columns]:
    pattern = np.zeros(len(valid["time"]), np.int64)
    for bit, name in enumerate(swap_names):
        pattern |= np.isnan(valid[name]).astype(np.int64) << bit
    common = {"pattern": groups(pattern)[0], "selection": valid["selection"]}
    heights = {name: valid[name] for name in ["sla", *swap_names]}
    terms = {name: values for name, values in valid.items() if name.startswith("term.")}

    keys = {name: valid[name] for name in ("part", "ascending")}
    boxes = reduce(keys | {"box": box_index(valid["lat"], valid["lon"], 1)} | common, heights | terms)
    boxes["time"] = moments(valid["part"], 256, valid["time"])[1][boxes["part"]]

    matrix = np.nan_to_num(np.stack(list(heights.values()), axis=1, dtype=np.float32), copy=False)
    coast = np.searchsorted(COAST_EDGES, valid["coast_distance"], side="right").clip(1, len(COAST_EDGES) - 1)
    wide = {"box": box_index(valid["lat"], valid["lon"], SPREAD_DEGREES)}
    by_coast = _with_covariances({"coast": coast} | common, heights, matrix)
    by_coast["coast_distance"] = (COAST_EDGES[by_coast["coast"] - 1] + COAST_EDGES[by_coast.pop("coast")]) / 2
    return {
        "boxes": {name: values for name, values in _placed(boxes, 1).items() if not name.startswith("n.swap")},
        "sla_by_pass": _with_covariances(by_pass | common, heights, matrix, valid["time"]),
        "sla_by_box": _dated(_placed(_with_covariances(wide | common, heights, matrix), SPREAD_DEGREES), valid),
        "sla_by_coast": _dated(by_coast, valid),
    }


def _with_covariances(keys: Columns, heights: Columns, matrix: np.ndarray, time: np.ndarray | None = None) -> Columns:
    """The keys keep apart the records that lack a height, so one record tells whether its row has it."""
    group, example = groups(*keys.values())
    table = _reduced(group, example, keys, {}, time, spread=False)
    means, products = covariances(group, len(example), matrix)
    means = means.astype(np.float32)
    table |= {name: np.where(np.isnan(heights[name][example]), np.nan, means[:, i]) for i, name in enumerate(heights)}
    for i, a in enumerate(heights):
        for j, b in enumerate(list(heights)[: i + 1]):
            table["cov.{}.{}".format(*sorted([a, b]))] = _shortened(products[:, i, j])
    return table
