# Envisat's track, sampled from the real monthly DUACS maps, against real tide gauges and published series.
# The instrument and its corrections are simulated; the sea level, the gauges and the published series are not.
title: Tracks sampled from the DUACS maps, against tide gauges
ocean:
  sla_file: ${ALTIVAL_SAMPLES}/ocean/sla_monthly_2002_2012.nc
missions:
  envisat:
    cycles: [10, 62]
    simulate: {thin: 30}
crossovers: {method: spline}
gauges:
  psmsl: ${ALTIVAL_SAMPLES}/gauges/psmsl
  land_motion: ${ALTIVAL_SAMPLES}/gauges/psmsl/drsl250.PSMSL.ICE5Gv1.3_VM2_L90_2012b.txt
  uhslc:
    ${ALTIVAL_SAMPLES}/gauges/uhslc/d551a.csv: [37.807, -122.465]
    ${ALTIVAL_SAMPLES}/gauges/uhslc/d554a.csv: [32.867, -117.257]
published:
  NOAA: ${ALTIVAL_SAMPLES}/gmsl/slr_sla_gbl_keep_all_66.csv
  NASA GSFC: ${ALTIVAL_SAMPLES}/gmsl/GMSL_TPJAOS_5.1.txt
  AVISO, southern hemisphere: ${ALTIVAL_SAMPLES}/gmsl/MSL_Serie_MERGED_South_AVISO_NoGIA_1992.nc
chapters:
  msl_study: {restore_dac: false}  # the simulated atmosphere is not the one that the gauges felt
  availability: false
  instrument_performance: false
  ssh_performance: false
  orbit_comparison: false
  jason_cross_calibration: false
  instrument_calibration: false
