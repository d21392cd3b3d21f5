"""Keeps readings: the history in memory, recordings, and sweep and fault files."""
