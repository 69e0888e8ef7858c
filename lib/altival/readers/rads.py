"""RADS pass files, and the output of rads2nc, which holds only the variables that were asked for."""

import numpy as np

from altival.missions import maps, satellites
from altival.readers import product as p
from altival.readers.netcdf import NetCDF

_ORBITS = "alt alt_poeg alt_gdrf alt_gdre alt_gdrd alt_gdrcp alt_reaper alt_gfz"
LAYOUT = {
    "time": "time",
    "lat": "lat",
    "lon": "lon",
    "cycle": "cycle",
    "pass_number": "pass",
    "altitude": _ORBITS,
    "altitude_rate": "alt_rate",
    "range": "range_ku range_ka range",
    "range_low": "range_s range_c",
    "range_rms": "range_rms_ku range_rms_ka range_rms",
    "range_rms_low": "range_rms_s range_rms_c",
    "range_count": "range_numval_ku range_numval_ka range_numval",
    "range_count_low": "range_numval_s range_numval_c",
    "swh": "swh_ku swh_ka swh",
    "swh_low": "swh_s swh_c",
    "swh_rms": "swh_rms_ku swh_rms_ka swh_rms",
    "swh_rms_low": "swh_rms_s swh_rms_c",
    "swh_model": "swh_ww3",
    "sigma0": "sig0_ku sig0_ka sig0",
    "sigma0_low": "sig0_s sig0_c",
    "sigma0_rms": "sig0_rms_ku sig0_rms_ka sig0_rms",
    "wind": "wind_speed_alt wind_speed",
    "off_nadir": "off_nadir_angle2_wf_ku off_nadir_angle2_wf_ka attitude",
    "peakiness": "peakiness_ku peakiness",
    "dry_tropo": "dry_tropo_ecmwf dry_tropo",
    "dry_tropo_reanalysis": "dry_tropo_era",
    "wet_tropo": "wet_tropo",
    "wet_tropo_radiometer": "wet_tropo_rad",
    "wet_tropo_model": "wet_tropo_ecmwf",
    "wet_tropo_reanalysis": "wet_tropo_era",
    "iono": "iono",
    "iono_dual": "iono_alt",
    "iono_smoothed": "iono_alt_smooth",
    "iono_gim": "iono_gim",
    "iono_model": "iono_nic09",
    "ssb": "ssb_cls ssb_bm3 ssb_tran2019 ssb",
    "dac": "inv_bar_mog2d_era inv_bar_mog2d inv_bar_mok2d dac inv_bar",
    "dac_ib": "inv_bar_static",
    "ocean_tide": "tide_ocean + tide_load",  # RADS keeps the load tide apart
    "ocean_tide_fes": "tide_ocean_fes14 + tide_load_fes14",
    "ocean_tide_got": "tide_ocean_got410 + tide_load_got410",
    "long_period_tide": "tide_equil",
    "solid_tide": "tide_solid",
    "pole_tide": "tide_pole",
    "offset": "ref_frame_offset",
    "mss": "mss_dtu15 mss",
    "bathymetry": "topo_srtm15plus topo_srtm30plus topo",
    "coast_distance": "dist_coast",
    "tb_187": "tb_187",
    "tb_238": "tb_238",
    "tb_340": "tb_340",
    "tb_365": "tb_365",
    "sla_product": "sla ssha",
}
ICE_SHEET, LAND, NOT_OCEAN, RADIOMETER_LAND, BAD_RANGE, BAD_ORBIT = (1 << bit for bit in (2, 4, 5, 6, 11, 15))


def read(file: NetCDF) -> p.Product | None:
    if not file.text("title").startswith("RADS") or "time" not in file.names or "xover" in file.names:
        return None
    main = p.first(file, _ORBITS)
    others = {f"altitude_{name[4:]}": name for name in file.names if name.startswith("alt_") and name != main}
    fields = p.mapped(file, {ours: name for ours, name in others.items() if name != "alt_rate"} | LAYOUT)
    fields |= p.model_wind(file, "wind_speed_ecmwf_u", "wind_speed_ecmwf_v")
    if "flags" in file.names:
        fields["surface_type"] = lambda: _surface(file)
        fields["radiometer_land"] = lambda: _bits(file, RADIOMETER_LAND)
        fields["quality_flag"] = lambda: _bits(file, BAD_RANGE | BAD_ORBIT)
    whole = "range" in fields and "altitude" in fields
    # Without altitude and range, a term counts as part of the stored anomaly only if it is RADS' first choice.
    standard = p.available(
        fields,
        wet_tropo="product radiometer" + " model" * whole,
        iono="product smoothed" + " gim model dual" * whole,
        ocean_tide="product fes" + " got" * whole,
        offset="product",
    )
    return p.Product(
        "RADS",
        fields,
        standard=standard,
        satellite=satellites.recognise(file.text("mission_name")),
        numbers=p.header_numbers(file),
        topex_ellipsoid=p.on_topex(file, default=True),
    )


def _bits(file: NetCDF, mask: int) -> np.ndarray:
    flags = file.values("flags")
    return np.where(np.isnan(flags), np.nan, np.nan_to_num(flags).astype(int) & mask != 0)


def _surface(file: NetCDF) -> np.ndarray:
    ice, land, inland = (_bits(file, mask) for mask in (ICE_SHEET, LAND, NOT_OCEAN))
    kinds = [maps.OCEAN, maps.LAND_ICE, maps.LAND, maps.LAKE]
    return np.select([(inland == 0) & (land == 0), ice == 1, land == 1, inland == 1], kinds, np.nan)
