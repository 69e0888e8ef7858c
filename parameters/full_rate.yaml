# The simulated mission at the size of the real one: every 1 Hz record of 63 Envisat and 223 Jason-1 cycles.
# docs/performance.md gives the time, memory and disk that it takes.
title: Envisat yearly report 2008, at the full rate
missions:
  envisat:
    cycles: [10, 72]
    simulate: {faults: faults/envisat.yaml}
  jason1:
    cycles: [27, 249]
    simulate: {faults: faults/jason.yaml}
