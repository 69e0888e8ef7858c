# Wave height, sigma0 and wind around Hawaii, from IMOS (CC BY 4.0). These are reprocessed data, with no heights.
title: Wind and waves around Hawaii
region: [-160, -156, 19, 24]
missions:
  envisat:
    files: ${ALTIVAL_SAMPLES}/waves_hawaii/*ENVISAT*
    variables: {wind_model: null}  # mostly missing in these files, and wrong elsewhere
  jason1:
    files: ${ALTIVAL_SAMPLES}/waves_hawaii/*JASON-1*
  jason2:
    files: ${ALTIVAL_SAMPLES}/waves_hawaii/*JASON-2*
    cycles: [0, 138]
  ers2:
    files: ${ALTIVAL_SAMPLES}/waves_hawaii/*ERS-2*
    cycles: [70, 85]
crossovers: {method: linear}
