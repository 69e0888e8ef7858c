# Satellites. Orbit constants are those of RADS (Scharroo et al., conf/rads.xml).
#   names         how products spell it, in lower case without punctuation
#   step          seconds between 1 Hz records
#   frequencies   GHz, main band first
#   radius        mean orbit radius, km; the perigee is frozen at the northern end
#   limits        editing limits that differ from `default_limits`
#   phases        repeat: days and passes until the track repeats, and the nodal days in that time;
#                 reference: cycle, pass, equator time and longitude of one ascending pass;
#                 first_orbit: the absolute orbit that begins there;
#                 cycle_passes: passes in a numbered cycle, where that is not the repeat (geodetic phases)
default_limits:  # CLS, Envisat yearly report 2008, table 4; ionosphere and wet troposphere from its figure 10
  range_count: [10, null]
  range_rms: [0, 0.25]
  off_nadir: [-0.2, 0.16]
  dry_tropo: [-2.5, -1.9]
  dac: [-2, 2]
  wet_tropo: [-0.5, -0.001]
  iono: [-0.4, 0.04]
  swh: [0, 11]
  ssb: [-0.5, 0]
  sigma0: [7, 30]
  ocean_tide: [-5, 5]
  long_period_tide: [-0.5, 0.5]
  solid_tide: [-1, 1]
  pole_tide: [-5, 5]
  wind: [0, 30]
  ssh: [-130, 100]
  sla: [-2, 2]

satellites:
  envisat:
    label: Envisat
    names: [envisat1, n1]
    <<: &polar {inclination: 98.54, radius: 7163.8, eccentricity: 0.00115}
    step: 1.114
    frequencies: [13.575, 3.2]
    low_band: S
    ice_peakiness: 2
    anomaly_db: 5
    gates: [128, 3.125]
    # Side B in use, then the loss of the S band. Until it can be measured, dual-frequency - GIM is the published 8 mm.
    low_band_outages: [[2006-05-15T14:21:50, 2006-06-21T13:20:15], [2008-01-17T23:23:40, null]]
    gim_offset: 0.008
    phases:
      - {start: 2002-05-14, stop: 2010-10-24, repeat: [35, 1002, 35], reference: [10, 1, 2002-09-30T21:59:30, 0.13],
         first_orbit: 3061}  # from the orbit numbers in ESA's cyclic reports; RADS counts from 4510
      - {start: 2010-10-24, stop: 2012-04-09, repeat: [30, 862, 30], reference: [96, 1, 2010-10-27T21:57:36, 0.55]}
  ers1:
    label: ERS-1
    names: [e1]
    <<: &ers
      <<: *polar
      step: 0.980469
      frequencies: [13.8]
      gates: [64, 3.012]
      limits: {range_rms: [0, 0.4]}
    phases:
      - {start: 1992-04-01, stop: 1993-12-23, repeat: [35, 1002, 35], reference: [84, 1, 1992-05-01T22:29:30, 0.13]}
      - {start: 1995-03-22, stop: 1996-06-03, repeat: [35, 1002, 35], reference: [145, 1, 1995-04-09T22:29:40, 0.13]}
  ers2:
    label: ERS-2
    names: [e2]
    <<: *ers
    phases:
      - {start: 1995-04-29, stop: 2011-07-05, repeat: [35, 1002, 35], reference: [1, 1, 1995-05-15T22:29:30, 0.13],
         first_orbit: 356}
  saral:
    label: SARAL
    names: [altika, saralaltika, altikadriftingphase, sa]
    <<: *polar
    step: 1.033824
    frequencies: [35.75]
    limits: {sigma0: [3, 30], range_rms: [0, 0.2]}
    phases:
      - {start: 2013-02-25, stop: 2016-07-04, repeat: [35, 1002, 35], reference: [1, 1, 2013-03-14T06:04:39, 0.13]}
  jason1:
    label: Jason-1
    names: [j1]
    step: 1.019577
    <<: &jason
      inclination: 66.04
      radius: 7716.6
      eccentricity: 0.0001
      frequencies: [13.575, 5.3]
      low_band: C
      limits: {range_rms: [0, 0.2], off_nadir: [-0.2, 0.64], sigma0_rms: [0, 1], pole_tide: [-0.15, 0.15]}
    phases:
      - {start: 2002-01-15, stop: 2009-01-27, repeat: &topex [9.9156428, 254, 10], reference: [3, 1, 2002-02-04T01:35:59, 99.92]}
      - {start: 2009-02-10, stop: 2012-03-04, repeat: *topex, reference: [263, 1, 2009-02-20T04:19:04, 98.50]}
      - {start: 2012-05-07, stop: 2013-06-22, repeat: [406.528444, 10438, 410], cycle_passes: 280,
         reference: [500, 1, 2012-05-07T14:57:08, 308.15]}
  jason2:
    label: Jason-2
    names: [ostmjason2, j2]
    step: 1.020152
    <<: *jason
    phases:
      - {start: 2008-07-04, stop: 2016-10-03, repeat: *topex, reference: [1, 1, 2008-07-12T01:48:13, 99.92]}
      - {start: 2016-10-13, stop: 2017-05-18, repeat: *topex, reference: [306, 1, 2016-10-17T09:24:22, 98.51]}
      - {start: 2017-07-11, stop: 2018-07-19, repeat: [367.8446, 9472, 371], cycle_passes: 254,
         reference: [500, 33, 2017-07-11T11:00:37, 336.37]}
      - {start: 2018-07-25, stop: 2019-10-02, repeat: [367.8446, 9472, 371], cycle_passes: 254,
         reference: [600, 33, 2018-07-14T07:16:43, 336.39]}
  jason3:
    label: Jason-3
    names: [j3]
    step: 1.018710
    <<: *jason
    phases:
      - {start: 2016-02-12, stop: 2022-04-08, repeat: *topex, reference: [1, 1, 2016-02-17T10:56:52, 99.92]}
      - {start: 2022-04-25, stop: 2025-01-30, repeat: *topex, reference: [301, 1, 2022-04-29T05:02:49, 98.51]}
      - {start: 2025-01-30, stop: 2025-06-18, repeat: *topex, reference: [501, 1, 2025-02-01T14:52:10, 99.92]}
  sentinel6a:
    label: Sentinel-6A
    names: [sentinel6, sntnl6a, 6a]
    step: 1.0
    <<: *jason
    limits: {range_rms: [0, 0.2], off_nadir: [-0.2, 0.64], pole_tide: [-0.15, 0.15]}
    phases:
      - {start: 2020-12-18, repeat: *topex, reference: [5, 1, 2020-12-27T08:33:32, 99.92]}
  sentinel3a:
    label: Sentinel-3A
    names: [sntnl3a, 3a]
    <<: &sentinel3
      inclination: 98.65
      radius: 7182.2
      eccentricity: 0.00115
      step: 1.0
      frequencies: [13.575, 5.41]
      low_band: C
      limits: {sigma0: [5, 28], range_rms: [0, 0.2]}
    phases:
      - {start: 2016-03-01, repeat: [27, 770, 27], reference: [6, 1, 2016-06-28T21:57:26, 0.627]}
  sentinel3b:
    label: Sentinel-3B
    names: [sntnl3b, 3b]
    <<: *sentinel3
    phases:
      - {start: 2018-06-07, stop: 2018-10-16, repeat: [27, 770, 27], reference: [9, 1, 2018-05-31T21:57:35, 0.627]}
      - {start: 2018-11-23T09:46:00, repeat: [27, 770, 27], reference: [19, 101, 2018-11-23T10:08:38, 177.820]}
