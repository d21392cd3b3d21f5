"""Example benches, the icon and the udev rule."""
