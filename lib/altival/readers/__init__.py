"""One module per format, each giving the same track: the only place that knows a format's quirks."""
