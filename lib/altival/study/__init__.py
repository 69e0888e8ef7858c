"""From a parameter file, through per-cycle work, to the Study that notebooks ask."""
