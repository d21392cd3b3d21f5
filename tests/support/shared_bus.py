"""An emulated /dev/i2c-N that several elbenches can open."""

from elbench import connect
from elbench.adapters.base import Adapter
from support.i2c_dev import I2cDev

_I2C_RDWR = 0x0707


class SharedNode:
    """A second elbench runs while the first is held inside one of its ioctls."""

    def __init__(self, path, monkeypatch, board, setup):
        self.board, self.setup = board, setup
        self.kernel, self.path = I2cDev(board), str(path)
        self.transfers = 0
        #: (transfer's number, what happens before it), until it has happened.
        self.pending = None
        self.before_each_transfer = lambda: None
        path.touch()
        monkeypatch.setattr("smbus2.smbus2.ioctl", self._ioctl)
        monkeypatch.setattr(Adapter, "clock", board.clock)

    def connect(self):
        return connect(self.setup, self.path)

    def as_another_process(self, work):
        address = self.kernel._address
        with self.connect() as bench:
            work(bench)
        self.kernel._address = address

    def at_transfer(self, number, action):
        """Do something just before the `number`th transfer from now, counted from 1."""
        self.transfers, self.pending = 0, (number, action)

    def suspend_at(self, number, work):
        self.at_transfer(number, lambda: self.as_another_process(work))

    def _ioctl(self, fd, request, argument):
        if request == _I2C_RDWR:
            self.transfers += 1
            self.before_each_transfer()
            if self.pending and self.pending[0] == self.transfers:
                (_, action), self.pending = self.pending, None
                action()
        self.kernel.ioctl(fd, request, argument)
