# Envisat's story, 2002-2008, as faults for the simulator. Sizes are in each variable's unit; drifts are per year.
# `during` picks the events of the satellite's record that hold all of its words.

# The instrument reads high, and its oscillator ages.
- {kind: bias, variable: ssh, size: 0.45}
- {kind: bias, variable: uso, size: 0.024}
- {kind: drift, variable: uso, size: -0.00458}

# Outages on record, losses on the ground, and a transponder site that is skipped on every cycle.
- {kind: outage, during: RA-2 outage}
- {kind: outage, share: 0.012, hours: 1.7}
- {kind: outage, region: [23, 25.5, 33, 36.5], direction: ascending}
- {kind: outage, variable: &radiometer [wet_tropo_radiometer, tb_238, tb_365], during: MWR outage}
- {kind: outage, variable: *radiometer, share: 0.005, hours: 1.6}

# The orbit is poor around inclination manoeuvres.
- {kind: bias, variable: altitude, size: 0.4, during: inclination manoeuvre, pad_hours: 1}

# The USO anomaly: 5.6 m with an oscillation along the orbit. The correction follows it, to a few millimetres.
- {kind: bias, variable: uso, size: 5.6, during: USO anomaly}
- {kind: periodic, variable: uso, size: 0.15, period: orbit, during: USO anomaly}
- {kind: periodic, variable: uso_correction, size: 0.002, period: orbit, during: USO anomaly}

# S-band anomalies, shorter from cycle 31, until the patch of June 2007; then the loss of the band.
- {kind: bias, variable: sigma0_low, size: 9, share: 0.042, hours: 12, stop: 2004-10-04}
- {kind: noise, variable: iono_dual, size: 0.3, share: 0.042, hours: 12, stop: 2004-10-04}
- {kind: bias, variable: sigma0_low, size: 9, share: 0.022, hours: 5, start: 2004-10-04, stop: 2007-06-27}
- {kind: noise, variable: iono_dual, size: 0.3, share: 0.022, hours: 5, start: 2004-10-04, stop: 2007-06-27}
- {kind: step, variable: sigma0_low, size: -12, start: 2008-01-17T23:23:40}
- {kind: noise, variable: iono_dual, size: 0.5, start: 2008-01-17T23:23:40}

# May and June 2006: a limited bandwidth, then side B.
- {kind: bias, variable: bandwidth, size: -240, during: chirp 80}
- {kind: bias, variable: bandwidth, size: -300, during: chirp 20}
- {kind: bias, variable: range_rms, size: 0.3, during: chirp anomaly}
- {kind: bias, variable: ssh, size: 0.008, during: side B anomaly}
- {kind: bias, variable: off_nadir, size: -0.005, during: side B anomaly}
- {kind: bias, variable: sigma0_low, size: -12, during: side B anomaly}
- {kind: bias, variable: internal_delay, size: 120, during: side B anomaly}

# Before cycle 41: the old mispointing estimate, S-band settings and GDR-A orbit.
- {kind: bias, variable: mispointing, size: 0.0075}
- {kind: bias, variable: off_nadir, size: 0.02, stop: &cycle41 2005-09-19T21:34:21}
- {kind: bias, variable: range_rms_low, size: 0.015, stop: *cycle41}
- {kind: bias, variable: swh_low, size: -0.05, stop: *cycle41}
- {kind: pattern, variable: altitude, size: 0.025, waves: 2, direction: ascending, stop: *cycle41}

# The weather model changes twice in 2007, for every satellite.
- {kind: step, variable: wet_tropo_model, size: -0.0015, start: 2007-06-05}
- {kind: step, variable: wet_tropo_model, size: -0.002, start: 2007-11-06}

# The orbits: an annual ascending-descending signal, and a drift by direction in one of the alternatives.
- {kind: periodic, variable: altitude, size: 0.008, period: 365.25, direction: ascending}
- {kind: drift, variable: altitude_delft, size: -0.0015, direction: descending}

# Engineering tables.
- {kind: bias, variable: if_mask, size: 0.08, share: 0.4, hours: 48, stop: 2008-02-11}
- {kind: drift, variable: ptr_position, size: 0.002}
- {kind: drift, variable: internal_sigma0, size: -0.06}
- {kind: noise, variable: datation, size: 14, share: 0.02, hours: 120}
