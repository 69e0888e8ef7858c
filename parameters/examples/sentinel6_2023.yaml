# Eighteen consecutive passes of Sentinel-6A, with its alternative corrections and retrackers.
title: Eighteen passes of Sentinel-6A, December 2023
missions:
  sentinel6a:
    files: ${ALTIVAL_SAMPLES}/sentinel6_2023
