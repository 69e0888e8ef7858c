"""The report's main figures: the period judged beside the one before and the whole study, against their limits."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from altival import analysis
from altival.assessment import shares
from altival.assessment.judged import WHOLE, Judged
from altival.methods import mean_sea_level, noise, reductions, trend
from altival.missions import clock
from altival.study.mission import Mission
from altival.study.rows import Rows
from altival.study.study import Study

MET, NOT_MET, UNDECIDED = "met", "NOT MET", "undecided"
_FEWEST_CROSSOVERS = 30


@dataclass(frozen=True)
class Limits:
    missing: float = 10.0  # %, of the ocean measurements
    edited: float = 10.0  # %, sea ice aside
    spread: float = 7.5  # cm, at crossovers in the stable selection
    bias_change: float = 1.0  # cm
    drift: float = 1.0  # mm/yr


@dataclass(frozen=True)
class Headline:
    """`values` are by the heading of their span. `error` is the 90 % interval of what the verdict is on."""

    key: str
    name: str
    unit: str
    values: dict[str, float]
    error: float = np.nan
    limit: str = ""
    verdict: str = ""
    other: Mission | None = None
    remark: str = ""
    facts: dict[str, Any] = field(default_factory=dict)


def verdict(value: float, error: float, limit: float) -> str:
    """Whether all of an interval is within a limit, or all of it beyond.

    >>> verdict(0.2, 0.5, 1), verdict(-1.6, 0.5, 1), verdict(0, 12, 1), verdict(0.2, np.nan, 1)
    ('met', 'NOT MET', 'undecided', 'undecided')
    """
    if abs(value) + error <= limit:
        return MET
    return NOT_MET if abs(value) - error > limit else UNDECIDED


def headlines(study: Study, judged: Judged, limits: Limits) -> list[Headline]:
    mission = study.assessed
    if not mission.has("products"):
        return []
    found = [_missing(mission, judged, limits), _edited(mission, judged, limits)]
    if mission.has("heights"):
        found.append(_spread(mission, judged, limits))
        for other in study.references:
            found += _against(mission, other, judged, limits) if other.has("heights") else []
    if mission.has("sla", "two_years"):
        found += _sea_level(mission)
    return [line for line in found if np.isfinite(list(line.values.values())).any()]


def table(lines: list[Headline], judged: Judged) -> pd.DataFrame:
    rows: dict[str, dict[str, Any]] = {}
    for line in lines:
        name = f"{line.name} ({line.unit})"
        rows[name] = {span.heading: line.values.get(span.heading, np.nan) for span in judged.spans}
        rows[name] |= {"±": line.error, "Limit": line.limit, "Verdict": line.verdict, "Remark": line.remark}
    found = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Figure")
    return found.loc[:, [found[name].replace("", np.nan).notna().any() for name in found]]


def _by_span(
    rows: Rows, judged: Judged, value: str, which: str = "mean", fill: float | None = None
) -> dict[str, float]:
    """In per cent, or in centimetres."""
    return {span.heading: 100 * float(rows.where(**span.where).total(value, fill)[which]) for span in judged.spans}


def _counted(mission: Mission, key: str, name: str, values: dict[str, float], judged: Judged, limit: float) -> Headline:
    """The limit is on a cycle's share. A whole cycle has no sampling error; a small part gives no verdict."""
    counts = shares.counted(mission, key, **judged.span.where)
    part = shares.part_of_cycle(mission, counts)
    error, small = 100 * shares.error(counts, part), part < shares.SMALL
    outcome = UNDECIDED if small else verdict(values[judged.span.heading], error, limit)
    remark, facts = "too small a part of a cycle" if small else "", {"limit": limit, "small": small}
    return Headline(key, name, "%", values, error or np.nan, f"at most {limit:g}", outcome, None, remark, facts)


def _missing(mission: Mission, judged: Judged, limits: Limits) -> Headline:
    values = _by_span(mission.rows("coverage"), judged, "missing")
    if mission.selected_by:
        return Headline("absent", "Absent from the product, over ocean", "%", values)
    return _counted(mission, "missing", "Missing over ocean", values, judged, limits.missing)


def _edited(mission: Mission, judged: Judged, limits: Limits) -> Headline:
    rows = mission.rows("editing")
    edited, ice = _by_span(rows, judged, "edited"), _by_span(rows, judged, "alone.sea_ice", fill=0)
    values = {span: 100 * (edited[span] - ice[span]) / (100 - ice[span]) if ice[span] < 100 else np.nan for span in ice}
    if mission.editing_is_judged:
        return _counted(mission, "edited", "Edited, sea ice aside", values, judged, limits.edited)
    name = "Edited here or by its maker" if mission.source.inventory.edited else "Edited, sea ice included"
    return Headline("rejected", name, "%", values)


def _spread(mission: Mission, judged: Judged, limits: Limits) -> Headline:
    rows = mission.crossovers().where("stable")
    values, recent = _by_span(rows, judged, "ssh", "std"), rows.where(**judged.span.where)
    error, count = 100 * spread_error(recent), int(recent.total("ssh")["count"])
    outcome = verdict(values[judged.span.heading], error, limits.spread)
    limit, facts = f"at most {limits.spread:g}", {"limit": limits.spread, "count": count}
    return Headline("spread", "Crossover spread, stable selection", "cm", values, error, limit, outcome, facts=facts)


def _blocks(rows: Rows) -> Any:
    """The series in the longest unit of which there are a dozen."""
    for per in ("cycle", "day", "pass"):
        series = rows.series("ssh", per)
        if series.sizes["time"] >= 12:
            break
    return series


def spread_error(rows: Rows) -> float:
    """Half the 90 % interval of the standard deviation of some crossovers, by a jackknife over blocks of time."""
    series = _blocks(rows)
    return float(reductions.total(series)["std_error"]) if series["count"].sum() >= _FEWEST_CROSSOVERS else np.nan


def change_error(recent: Any, earlier: Any) -> float:
    """Half the 90 % interval of the mean of one series of means less that of an earlier one."""
    sizes = [series.sizes["time"] for series in (earlier, recent)]
    if min(sizes) < 1 or sum(sizes) < 6:
        return np.nan
    time, mean, count = (np.r_[earlier[name].values, recent[name].values] for name in ("time", "mean", "count"))
    later = np.repeat([False, True], sizes)
    estimator = np.where(later, count / count[later].sum(), -count / count[~later].sum())
    columns = np.column_stack([later, ~later]).astype(float)
    return noise.interval(clock.years(clock.seconds(time)), mean, columns, estimator, trend.weights_of(count))


def _against(mission: Mission, other: Mission, judged: Judged, limits: Limits) -> Iterator[Headline]:
    rows = mission.crossovers(other)
    values, series = _by_span(rows, judged, "ssh"), rows.series("ssh")
    if not series.sizes["time"]:
        return
    start, stop = max(mission.period[0], other.period[0]), min(mission.period[1], other.period[1])
    partly = stop - start < 0.9 * (mission.period[1] - mission.period[0]) and stop > start
    remarks = [f"{clock.text(start, 'D')} to {clock.text(stop, 'D')}"] if partly else []
    remark = ", ".join([*remarks, *(["regional"] if other.area else [])])
    bias = analysis.total(rows.where(**judged.span.where).series("ssh", "pass" if mission.per == "pass" else "day"))
    count = int(bias["count"])
    facts: dict[str, Any] = {"count": count, "error": 100 * float(bias["error"])}
    facts["shared"] = (start, stop) if partly else None
    error, limit, outcome = np.nan, "", ""
    earlier = rows.where(**judged.earlier) if judged.earlier else None
    if count and earlier and np.isfinite(usual := 100 * float(earlier.total("ssh")["mean"])):
        per = "cycle" if len(mission.cycles) >= 12 else "day"
        error = 100 * change_error(rows.where(**judged.span.where).series("ssh", per), earlier.series("ssh", per))
        facts |= {"change": values[judged.span.heading] - usual, "limit": limits.bias_change}
        limit, outcome = f"{usual:.1f} ± {limits.bias_change:g}", verdict(facts["change"], error, limits.bias_change)
    yield Headline("bias", f"Bias against {other.label}", "cm", values, error, limit, outcome, other, remark, facts)

    fit = analysis.trend(series)
    rate, error = 1e3 * float(fit["trend"]), 1e3 * float(fit["trend_error"])
    limit, outcome, facts = f"within ± {limits.drift:g}", verdict(rate, error, limits.drift), {"limit": limits.drift}
    name = f"Drift against {other.label}"
    yield Headline("drift", name, "mm/yr", {WHOLE: rate}, error, limit, outcome, other, remark, facts)


def _sea_level(mission: Mission) -> Iterator[Headline]:
    level = mission.mean_sea_level()
    if not trend.long_enough(level):
        return
    fit = trend.fit_trend(level)
    errors = {"the residuals": 1e3 * float(fit["trend_error"])}
    errors["the error budget"] = mean_sea_level.trend_budget(level, mission.satellite.name)[0]
    wider = max(errors, key=errors.__getitem__)
    name = f"{'Regional' if mission.area else 'Mean'} sea level trend"
    values = {WHOLE: 1e3 * float(fit["trend"])}
    yield Headline("trend", name, "mm/yr", values, errors[wider], remark=f"± from {wider}", facts={"from": wider})
