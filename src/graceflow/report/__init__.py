"""The report: one self-contained page that shows whatever has been computed."""
