"""Any CF along-track file: coordinates by their attributes, and the layouts that need no `variables:`."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from altival.errors import InputError, unknown
from altival.missions import satellites, vocabulary
from altival.readers import product as p
from altival.readers.netcdf import NetCDF

Variables = Mapping[str, str | None]
_COORDINATES = {"time": "time", "lat": "latitude", "lon": "longitude"}
_COMMON = {"cycle": "cycle", "pass_number": "pass track pass_number"}
_COPERNICUS = {"sla_product": "sla_unfiltered sla_filtered sla ssha"}
_IMOS = {
    "swh": "SWH_KU SWH_KA",
    "swh_low": "SWH_C",
    "swh_rms": "SWH_KU_std_dev SWH_KA_std_dev",
    "swh_rms_low": "SWH_C_std_dev",
    "sigma0": "SIG0_KU SIG0_KA",
    "sigma0_low": "SIG0_C",
    "wind": "WSPD",
    "bathymetry": "BOT_DEPTH",
    "coast_distance": "DIST2COAST",
}


def read(file: NetCDF) -> p.Product:
    fields = p.mapped(file, {ours: coordinate(file, ours) for ours in _COORDINATES} | _COMMON)
    name, flags = "CF along-track", []
    spelling = file.text("mission_name") or file.text("platform")
    if "nasa_flag" in file.names:
        name, flags = "NASA-SSH", ["nasa_flag"]
        fields |= p.mapped(file, {"sla_product": "ssha ssh"})
    elif swh := p.first(file, _IMOS["swh"]):
        name, spelling = "IMOS", file.text("title").split(" altimeter")[0]
        flags = [f"{swh}_quality_control"]
        fields |= p.mapped(file, _IMOS) | p.model_wind(file, "UWND", "VWND")
    else:
        fields |= p.mapped(file, _COPERNICUS)
    if flags := [flag for flag in flags if flag in file.names]:
        fields["quality_flag"] = lambda: _bad(file, flags)
    return p.Product(
        name,
        fields,
        satellite=satellites.recognise(spelling),
        numbers=p.header_numbers(file),
        version=file.text("product_version"),
        topex_ellipsoid=p.on_topex(file),
    )


def check_names(variables: Iterable[str]) -> None:
    """Refuse a name that is not in the vocabulary."""
    for ours in variables:
        if vocabulary.describe(ours) is None or ours in vocabulary.DIFFERENCES:
            raise InputError(unknown("variable", ours, [*vocabulary.VARIABLES, *vocabulary.TERMS]))


def rename(product: p.Product, file: NetCDF, variables: Variables) -> None:
    """Add the user's `{ours: theirs}` to what the layout gave; None leaves one of ours out."""
    flags = []
    for ours, theirs in variables.items():
        ours = "sla_product" if ours == "sla" else ours
        product.fields.pop(ours, None)
        if theirs is None:
            continue
        if theirs not in file.names:
            raise InputError(unknown("variable", theirs, file.names))
        product.fields |= p.mapped(file, {ours: theirs})
        if ours == "quality_flag":
            flags = [theirs]
        elif ours in ("sla_product", "ssh", "swh") and "quality_flag" not in {*variables, *product.fields}:
            flags += [name for name in file.text("ancillary_variables", theirs).split() if _is_quality(file, name)]
    if flags:
        product.fields["quality_flag"] = lambda: _bad(file, flags)
    offered = vocabulary.sources(product.fields)
    kept = {term: source for term, source in product.standard.items() if source in offered.get(term, [])}
    named = {term: " ".join(found) for term, found in vocabulary.sources(variables).items()}
    whole = "altitude" in offered and "range" in offered
    product.standard = (p.available(product.fields, **named) if whole else {}) | kept


def coordinate(file: NetCDF, ours: str) -> str:
    """The file's name for `time`, `lat` or `lon`; empty if it has none."""
    standard = _COORDINATES[ours]
    named = (name for name in file.names if name.lower() in (ours, standard))
    return next(named, None) or next((name for name in file.names if file.text("standard_name", name) == standard), "")


def _good_values(file: NetCDF, name: str) -> list[int]:
    meanings = file.text("flag_meanings", name).split()
    values = file.attribute("flag_values", name, range(len(meanings)))
    values = re.findall(r"-?\d+", values) if isinstance(values, str) else np.atleast_1d(values)
    return [int(value) for value, meaning in zip(values, meanings) if re.match("good|ok|valid", meaning.lower())]


def _is_quality(file: NetCDF, name: str) -> bool:
    return name in file.names and bool(_good_values(file, name))


def _bad(file: NetCDF, flags: list[str]) -> np.ndarray:
    """1 unless every flag has a value that its meanings call good, or 0 where they name none."""
    good = [np.isin(file.values(name), _good_values(file, name) or [0]) for name in flags]
    return 1.0 - np.all(good, axis=0)
