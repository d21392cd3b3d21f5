"""The chips' side of SCL and SDA: turns edges into the bytes that the models take."""


class I2cTargets:
    def __init__(self, board):
        self.board = board
        self.pulls_sda = False
        #: Each finished transfer, as (address, bytes written, bytes read, acknowledged).
        self.transfers = []
        self.before_start = lambda: None
        self._scl = self._sda = True
        self._state = "idle"
        self._transfer = None

    def update(self, scl, sda):
        was_scl, was_sda, self._scl, self._sda = self._scl, self._sda, scl, sda
        if scl and was_scl and sda != was_sda:
            self._stop() if sda else self._start()
        elif scl and not was_scl:
            self._rise(sda)
        elif was_scl and not scl:
            self._fall()

    def hang_mid_read(self, zeros):
        """Be a chip whose master vanished while it was sending `zeros` more 0 bits."""
        self._state, self._byte, self._count = "send", 0x00, 9 - zeros
        self._sda, self.pulls_sda = False, True

    def _start(self):
        self._repeated = self._transfer is not None
        if not self._repeated:
            self.before_start()
        self._state, self._byte, self._count, self._model = "address", 0, 0, None

    def _stop(self):
        if self._transfer:
            address, written, read, acknowledged = self._transfer
            self.transfers.append((address, bytes(written), bytes(read), acknowledged))
        self._state, self._transfer, self.pulls_sda = "idle", None, False

    def _rise(self, sda):
        if self._state in ("address", "receive"):
            self._byte, self._count = self._byte << 1 | sda, self._count + 1
        elif self._state == "master ack":
            self._state = "idle" if sda else "acked read"

    def _fall(self):
        if self._state in ("address", "receive") and self._count == 8:
            self._take_byte()
        elif self._state == "acked write":
            self._state, self._byte, self._count, self.pulls_sda = "receive", 0, 0, False
        elif self._state == "acked read":
            self._state, self._byte, self._count = "send", self._model.read(), 0
            self._transfer[2].append(self._byte)
        if self._state == "send":
            self.pulls_sda = self._count < 8 and not self._byte >> 7 - self._count & 1
            self._state = "send" if self._count < 8 else "master ack"
            self._count += 1

    def _take_byte(self):
        reading = False
        if self._state == "address":
            address, reading = self._byte >> 1, bool(self._byte & 1)
            self._model = self.board.select(address, reading=reading, repeated=self._repeated)
            self._transfer = self._transfer or [address, [], [], True]
            self._transfer[3] &= self._model is not None
        else:
            self._model.write(self._byte)
            self._transfer[1].append(self._byte)
        self.pulls_sda = self._model is not None
        self._state = "idle" if self._model is None else "acked read" if reading else "acked write"
