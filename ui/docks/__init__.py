"""What surrounds the panel: devices, faults and the bus log."""
