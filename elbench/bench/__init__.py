"""The devices on one adapter: apply, read, all off, monitor and the fault log."""
