"""The stages that every request passes, with the trips and All off.

Each module uses only those before it: permits, bus, all_off, trip_guard, lookout, poller, gate.
"""
