"""One package a paper: its experiment, its published values and its figures."""
