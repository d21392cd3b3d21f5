"""The live plot: its traces, graphs, readouts and files."""
