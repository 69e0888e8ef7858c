# Ten global days of Jason-3 in NASA-SSH daily files, which hold the anomaly only and do not name their satellite.
title: Ten days of Jason-3, January 2022
missions:
  jason3:
    files: ${ALTIVAL_SAMPLES}/jason3_2022/*.nc
    satellite: jason3
variability: ${ALTIVAL_SAMPLES}/ocean/sla_std_monthly_2002_2012.nc
