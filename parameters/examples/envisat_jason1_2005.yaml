# Ten passes each of Envisat cycle 33 and Jason-1 cycle 110, in DGFI-TUM's binary format.
title: Envisat against Jason-1, January 2005
missions:
  envisat:
    files: ${ALTIVAL_SAMPLES}/envisat_jason1_2005/envisat
    manoeuvres: ${ALTIVAL_SAMPLES}/manoeuvres/en1man.txt
  jason1:
    files: ${ALTIVAL_SAMPLES}/envisat_jason1_2005/jason1
