"""Formats with no real sample: files written here from their specifications, sharing nothing with the readers."""

import struct

import numpy as np
import pytest

import altival
from altival.missions import clock, satellites
from support import write_netcdf

TERMS = {
    "dry": -2.3,
    "wet": -0.15,
    "iono": -0.04,
    "ssb": -0.09,
    "ib": 0.07,
    "hf": 0.02,
    "tide": 0.4,
    "solid": 0.1,
    "pole": 0.01,
}
SUM = sum(TERMS.values())
SLA, MSS, ALTITUDE = 0.123, 20.0, 790_000.0
RANGE = ALTITUDE - MSS - SLA - SUM


def along(name, start, count, step=1.0):
    satellite, time = satellites.satellite(name), clock.seconds(start) + step * np.arange(count)
    place = satellite.nominal(satellite.phase_at(time[0]), time)
    return time, place["lat"], place["lon"] % 360


def metres(count, **values):
    return {name: (np.full(count, value), {"units": "m"}) for name, value in values.items()}


def n1_file(path, start="2006-01-05T10:00:00", kind="GDR", version="5.06", count=8):
    time, lat, lon = along("envisat", start, count, 1.114)
    records, echoes = bytearray(2492 * count), bytearray(8588 * count)
    millimetres = {
        1204: "dry",
        1206: "ib",
        1210: "wet",
        1212: "iono",
        1224: "ssb",
        1228: "hf",
        2316: "tide",
        2324: "solid",
        2326: "pole",
    }
    for k in range(count):
        at, (day, second) = 2492 * k, divmod(time[k], 86400)
        for data, offset in ((records, at), (echoes, 8588 * k)):
            struct.pack_into(">iII", data, offset, int(day), int(second), round(second % 1 * 1e6))
        struct.pack_into(">ii", records, at + 16, round(lat[k] * 1e6), round(((lon[k] + 180) % 360 - 180) * 1e6))
        struct.pack_into(">I20h", records, at + 36, round(ALTITUDE * 1e3), *range(20))
        struct.pack_into(">I4x20I", records, at + 300, round(RANGE * 1e3), *[round(RANGE * 1e3)] * 20)
        struct.pack_into(">H2xH", records, at + 468, 91, 19)
        for offset, name in millimetres.items():
            struct.pack_into(
                ">h", records, at + offset, 0 if kind == "FGD" and name == "hf" else round(TERMS[name] * 1e3)
            )
        struct.pack_into(">h", records, at + 1220, -50)
        struct.pack_into(">h", records, at + 1248, 2660)
        struct.pack_into(">hh", records, at + 1596, 1110, 1000)
        struct.pack_into(">i", records, at + 2304, round(MSS * 1e3))
        struct.pack_into(">H", records, at + 2362, 1)
        struct.pack_into(">I", records, at + 2376, 0x80 * (k == 2))
        for block in range(20):
            struct.pack_into(">128H", echoes, 8588 * k + 28 + 428 * block, *range(block, block + 128))
    struct.pack_into(">b", records, 2492 * 5 + 12, -1)
    struct.pack_into(">h", records, 2492 * 1 + 1210, 32767)

    main = f'PRODUCT="RA2_{kind}_2P{"":52}"\nSOFTWARE_VER="RA2/{version}"\nCYCLE=+044\n'
    main += f"SPH_SIZE=+{2618 + 840:010}<bytes>\nNUM_DSD=+0000000003\nDSD_SIZE=+0000000280<bytes>\n"
    specific = "PASS_NUMBER=+00000\nRA2_TIME_SHIFT_MIDFRAME=-0000529150<10-6s>\nRA2_TIME_INTERVAL=+0000055700<10-6s>\n"
    sets = [
        ("RA2_DATA_SET_FOR_LEVEL_2", "", 4705, 2492),
        ("RA2_AVERAGE_WAVEFORMS", "" if kind == "MWS" else "NOT USED", 4705 + len(records), 8588),
    ]
    descriptors = [
        f'DS_NAME="{name:28}"\nFILENAME="{used:62}"\nDS_OFFSET=+{offset:020}<bytes>\nNUM_DSR=+{count:010}\nDSR_SIZE=+{size:010}<bytes>\n'
        for name, used, offset, size in sets
    ]
    header = main.ljust(1247) + specific.ljust(2618) + "".join(text.ljust(280) for text in [*descriptors, ""])
    path.write_bytes(header.encode() + records + (echoes if kind == "MWS" else b""))
    return path


def test_n1(tmp_path):
    track = altival.read(n1_file(tmp_path / "anything"))
    assert track.sizes["time"] == 7  # one record is blank
    np.testing.assert_allclose(track["sla"], [SLA, np.nan, *[SLA] * 5], atol=1e-9)
    np.testing.assert_allclose(track["ssh"][0], MSS + SLA)
    first = track.isel(time=0)
    assert [float(first[name]) for name in ("swh", "sigma0", "range_rms", "range_count", "bandwidth")] == pytest.approx(
        [2.66, 11.1, 0.091, 19, 80]
    )
    assert track["low_band_anomaly"].values.tolist() == [0, 0, 1, 0, 0, 0, 0]
    assert (int(first["cycle"]), int(first["pass_number"])) == (44, 73)  # 2.5 days after 2006-01-02 21:34:21


def test_n1_variants(tmp_path):
    assert float(altival.read(n1_file(tmp_path / "a", kind="FGD"))["sla"][0]) == pytest.approx(SLA + TERMS["hf"])
    assert float(altival.read(n1_file(tmp_path / "b", "2008-03-01"))["sla"][0]) == pytest.approx(SLA + 0.01)  # GIM
    old = altival.read(n1_file(tmp_path / "c", version="4.54"))
    assert float(old["sigma0_low"][0]) == pytest.approx(10)
    assert "low_band_anomaly" not in old

    fast = altival.read(n1_file(tmp_path / "d", kind="MWS"), high_rate=True)
    assert fast["waveform"].shape == (140, 128)
    np.testing.assert_allclose(fast["waveform"][3] * 2048, np.arange(3, 131))
    np.testing.assert_allclose(fast["sla"][40:60], SLA + np.arange(20) * 1e-3, atol=1e-9)
    np.testing.assert_allclose(np.diff(clock.seconds(fast["time"].values[:40])), 0.0557, atol=1e-5)
    assert np.abs(np.diff(fast["lat"][:40])).min() > 0.002


@pytest.mark.parametrize(
    ("version", "corrections", "expected"),
    [
        ("4.54", "", (11.1, 10.65)),
        ("4.54", "s_band_offset: false", (11.1, 10)),
        ("4.56", "transponder_bias: 0.99", (13.35, 10)),
    ],
)
def test_the_advised_sigma0_corrections(tmp_path, study_of, version, corrections, expected):
    path = n1_file(tmp_path / "a", version=version)
    track = study_of(f"missions: {{envisat: {{files: {path}, corrections: {{{corrections}}}}}}}").assessed.track(44)
    assert (float(track["sigma0"][0]), float(track["sigma0_low"][0])) == pytest.approx(expected)


def test_envisat_v3(tmp_path):
    time, lat, lon = along("envisat", "2002-10-01T00:05:11", 30, 1.114)
    packed = {"units": "m", "scale_factor": 1e-4, "add_offset": 700_000.0, "_FillValue": 2147483647}
    variables = {
        "time_01": (time, {"units": "seconds since 2000-01-01 00:00:00.0"}),
        "lat_01": lat,
        "lon_01": lon,
        "alt_01": (np.full(30, round((ALTITUDE - 7e5) * 1e4), "i4"), packed),
        "range_ocean_01_ku": (np.full(30, round((RANGE - 7e5) * 1e4), "i4"), packed),
        "surf_class_01": np.arange(30, dtype="i1") % 7,
    } | metres(
        30, mod_dry_tropo_cor_01=-2.3, rad_wet_tropo_cor_sst_gam_01=-0.15, filtered_iono_cor_alt_01_ku=-0.04,
        iono_cor_gim_01_ku=-0.06, sea_state_bias_01_ku=-0.09, inv_bar_cor_01=0.07, hf_fluct_cor_01=0.02,
        ocean_tide_sol1_01=0.3, ocean_tide_sol2_01=0.4, load_tide_sol2_01=0.03, solid_earth_tide_01=0.1,
        pole_tide_01=0.01, mean_sea_surf_sol1_01=MSS, uso_cor_01=5.6,
    )  # fmt: skip
    header = {"title": "Envisat RA2/MWR Level 2 Measurement Product file", "cycle_number": 10, "pass_number": 4}
    track = altival.read(write_netcdf(tmp_path / "a.nc", variables | metres(30, ssha_01_ku=SLA), header))
    np.testing.assert_allclose(track["sla"], SLA, atol=1e-8)
    assert track["surface_type"].values[:7].tolist() == [0, 3, 1, 1, 2, 2, 3]
    assert (track.satellite, track.sla_agreement, int(track["pass_number"][-1])) == ("envisat", 1, 4)

    with pytest.warns(altival.DataWarning, match="450.0 mm"):
        altival.read(write_netcdf(tmp_path / "b.nc", variables | metres(30, ssha_01_ku=SLA - 0.45), header))
    commented = {"ssha_01_ku": (np.full(30, SLA + 0.1), {"units": "m", "comment": "alt_01 - ocean_tide_sol1_01 - ..."})}
    assert altival.read(write_netcdf(tmp_path / "c.nc", variables | commented, header)).sla_agreement == 1


def test_reaper_orbits_overlap_and_are_split_into_passes(tmp_path):
    time, lat, lon = along("ers2", "1999-03-18T08:07:03", 9000, 0.980469)
    for name, rows in (
        ("E2_REAP_ERS_ALT_2__A_RP01.NC", np.r_[0:5990, 5999:5989:-1]),
        ("E2_REAP_ERS_ALT_2__B_RP01.NC", np.r_[5900:9000]),
    ):
        variables = {
            "time": (time[rows] + 315532800, {"units": "seconds since 1990-01-01 00:00:00"}),
            "lat": lat[rows],
            "lon": lon[rows],
        }
        variables |= metres(
            len(rows), alt=ALTITUDE, ocean_range=RANGE, model_dry_tropo_corr=-2.3, rad_wet_tropo_corr=-0.15,
            iono_corr_gps=-0.04, iono_corr_model=-0.3, sea_state_bias=-0.09, inv_bar_corr=0.07,
            hf_fluctuations_corr=0.09, ocean_tide_sol1=0.43, load_tide_sol1=-0.03, solid_earth_tide=0.1,
            pole_tide=0.01, mean_sea_surface_1=MSS,
        )  # fmt: skip
        write_netcdf(tmp_path / name, variables, {"l2_ref_doc": "REA-IS-PSD-5001", "mission": "E1"})
    track = altival.read(tmp_path)
    assert (track.sizes["time"], track.records_dropped, track.satellite) == (9000, 100, "ers2")
    np.testing.assert_allclose(track["sla"], SLA, atol=1e-8)
    same_pass = np.diff(track["pass_number"]) == 0
    assert (~same_pass).sum() == 3
    assert ((np.diff(track["lat"]) > 0) == (track["pass_number"].values[1:] % 2 == 1))[same_pass].all()


def test_gdr_f(tmp_path):
    time, lat, lon = along("jason3", "2022-07-30T03:10:00", 30)
    variables = {"time": (time, {"units": "seconds since 2000-01-01 00:00:00.0"}), "latitude": lat, "longitude": lon}
    variables |= metres(
        30, altitude=ALTITUDE, model_dry_tropo_cor_zero_altitude=-2.3, rad_wet_tropo_cor=-0.15, dac=0.09,
        inv_bar_cor=0.07, ocean_tide_fes=0.37, ocean_tide_got=0.2, ocean_tide_non_eq=0.01, internal_tide=0.02,
        solid_earth_tide=0.1, pole_tide=0.01, mean_sea_surface_cnescls=MSS,
        **{"ku/range_ocean": RANGE, "ku/iono_cor_alt_filtered": -0.04, "ku/sea_state_bias": -0.09},
    )  # fmt: skip
    header = {"mission_name": "Jason-3", "cycle_number": 310, "pass_number": 0}
    track = altival.read(
        write_netcdf(tmp_path / "f", {f"data_01/{name}": entry for name, entry in variables.items()}, header)
    )
    np.testing.assert_allclose(track["ssh"], MSS + SLA, atol=1e-8)
    assert (int(track["cycle"][0]), int(track["pass_number"][0])) == (310, 70)  # as a real file of this time is named


def test_rads_pass_file(tmp_path):
    time, lat, lon = along("envisat", "2002-10-01T00:30:00", 4, 1.114)
    variables = {"time": (time + 473299200, {"units": "seconds since 1985-01-01 00:00:00 UTC"}), "lat": lat, "lon": lon}
    variables |= {
        "flags": np.array([0, 16 + 32, -32768 + 64, 4 + 16 + 32], "i2"),
        "dist_coast": (np.full(4, 30.0), {"units": "km"}),
    }
    variables |= {"ref_frame_offset": (np.array(4510, "i2"), {"units": "m", "scale_factor": 1e-4})} | metres(
        4, alt_gdrd=ALTITUDE, alt_gdrcp=ALTITUDE + 0.01, range_ku=RANGE, dry_tropo_ecmwf=-2.3, wet_tropo_rad=-0.15,
        iono_alt_smooth=-0.04, ssb_cls=-0.09, inv_bar_mog2d=0.09, tide_ocean_fes14=0.43, tide_load_fes14=-0.03,
        tide_solid=0.1, tide_pole=0.01, mss_dtu15=MSS,
    )  # fmt: skip
    path = write_netcdf(
        tmp_path / "n1p0004c010.nc",
        variables,
        {"title": "RADS 4 pass file", "mission_name": "ENVISAT1"},
        "NETCDF3_CLASSIC",
    )
    track = altival.read(path)
    np.testing.assert_allclose(track["sla"], SLA - 0.451, atol=1e-8)
    np.testing.assert_allclose(track["altitude_gdrcp"] - track["altitude"], 0.01, atol=1e-8)
    np.testing.assert_allclose(track["mss"], MSS - 0.7, atol=1e-3)
    assert track["surface_type"].values.tolist() == [0, 3, 0, 2]
    assert track["quality_flag"].values.tolist() == track["radiometer_land"].values.tolist() == [0, 0, 1, 0]

    (tmp_path / "p.yaml").write_text(f"missions: {{envisat: {{files: {path.name}}}}}")
    assert float(altival.open(tmp_path / "p.yaml").assessed.track(10)["sla"][0]) == pytest.approx(SLA, abs=3e-4)
