# One file in each of six layouts. They share no time, so only the first is assessed at any depth.
title: Single passes of six products
missions:
  jason1_gdr_e:
    files: ${ALTIVAL_SAMPLES}/single_passes/JA1_GPN_*
  jason1_gdr_c:
    files: ${ALTIVAL_SAMPLES}/single_passes/JA1_GPR_*
  jason2:
    files: ${ALTIVAL_SAMPLES}/single_passes/JA2_*
  saral:
    files: ${ALTIVAL_SAMPLES}/single_passes/SRL_*
  sentinel3a:
    files: ${ALTIVAL_SAMPLES}/single_passes/standard_measurement.nc
  copernicus_l3:
    files: ${ALTIVAL_SAMPLES}/single_passes/dt_global_*
