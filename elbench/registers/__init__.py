"""Fields, registers and scales. Nothing here knows a chip."""
