"""Runs the notebooks with papermill, and builds the HTML site and the PDF from them."""
