# For the simulated Jasons: a small bias, and the weather model's two changes of 2007.
- {kind: bias, variable: ssh, size: 0.12}
- {kind: outage, share: 0.01, hours: 2}
- {kind: step, variable: wet_tropo_model, size: -0.0015, start: 2007-06-05}
- {kind: step, variable: wet_tropo_model, size: -0.002, start: 2007-11-06}
