"""Ways to reach a board: FTDI, Linux i2c-dev and the simulator."""
