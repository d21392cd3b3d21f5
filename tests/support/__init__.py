"""Stand-ins for hardware, and helpers that many tests share."""
