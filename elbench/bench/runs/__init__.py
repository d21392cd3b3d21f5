"""The runs: sweeps, board checks, calibrations and sequences. Each has one request, whoever asks for it."""
