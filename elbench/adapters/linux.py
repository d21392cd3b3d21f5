"""Linux i2c-dev, through smbus2."""

import errno
from collections.abc import Mapping, Sequence

from smbus2 import I2cFunc, SMBus, i2c_msg, smbus2

from ..errors import AdapterError, AdapterLostError
from .base import NACK, Adapter, Operation, Reply, Transfer
from .linux_sharing import NodeSharing

# Which of these a NACK becomes is up to the bus driver.
_NACK_ERRNOS = (errno.ENXIO, errno.EREMOTEIO, errno.EIO)
_GONE_ERRNOS = (errno.ENODEV, errno.ESHUTDOWN, errno.EBADF)
_OPEN_CURES = {
    errno.ENOENT: "Load the module with `modprobe i2c-dev`, and list the buses with `i2cdetect -l`",
    errno.EACCES: "Add yourself to the group that owns it, usually i2c, and log in again",
    errno.ENOTTY: "It is not an I2C bus",
}
OWNED = "a kernel driver owns this address. Unbind the driver, or use --force to write behind its back"
_WIRING_HINT = "Check the pull-ups, and that SCL and SDA are not held low"
_FAILURES = dict.fromkeys(_NACK_ERRNOS, NACK) | {
    errno.ETIMEDOUT: Reply(
        error=(
            "no answer (a time-out, which is a CP2112's NACK). Check the supply and the address. "
            f"{_WIRING_HINT}"
        ),
        unanswered=True,
    ),
    errno.EBUSY: Reply(error=f"the bus is busy: another master or the firmware is using it. {_WIRING_HINT}"),
}


class LinuxAdapter(Adapter):
    """An adapter on a /dev/i2c-N bus. It has no pins."""

    def __init__(self, path: str, *, force: bool = False) -> None:
        self.description = path
        self._force = force
        self._bus = SMBus(force=force)
        try:
            self._bus.open(path)
        except OSError as error:
            self._bus.close()
            cure = _OPEN_CURES.get(error.errno or 0, "")
            raise AdapterError(f"cannot open {path}: {error.strerror}. {cure}".strip()) from error
        if not self._supports(I2cFunc.I2C) and not self._supports(I2cFunc.SMBUS_BYTE_DATA):
            self._bus.close()
            raise AdapterError(f"{path} can do neither plain I2C nor SMBus byte transfers. Use another bus")
        assert self._bus.fd is not None
        self.shared = NodeSharing(self._bus.fd)

    def run(self, batch: Sequence[Operation]) -> list[Reply]:
        # One call for each transfer: a longer message list has no STOPs, and hides which part was NACKed.
        replies = []
        for operation in batch:
            if isinstance(operation, Transfer):
                replies.append(self._run_one(operation))
            else:
                replies.append(Reply(error=f"{self.description} has no pins"))
        return replies

    def close(self) -> None:
        self.shared = None
        self._bus.close()

    def why_unusable(self, address: int | None, pins: Mapping[str, str]) -> str | None:
        try:
            if address is not None:
                self._claim(address)
        except OSError as error:
            return OWNED if error.errno == errno.EBUSY else f"{self.description}: {error.strerror}"
        return super().why_unusable(address, pins)

    def _supports(self, function: I2cFunc) -> bool:
        return self._bus.funcs & function == function

    def _claim(self, address: int) -> None:
        """Select the address, which fails with EBUSY where a driver is bound. I2C_RDWR skips that check."""
        request = smbus2.I2C_SLAVE_FORCE if self._force else smbus2.I2C_SLAVE
        smbus2.ioctl(self._bus.fd, request, address)  # type: ignore[attr-defined]
        self._bus.address = None  # smbus2 must not trust the address that it last set

    def _run_one(self, transfer: Transfer) -> Reply:
        claimed = False
        try:
            self._claim(transfer.address)
            claimed = True
            if not transfer.write and not transfer.read:
                self._probe(transfer.address)
                return Reply()
            return Reply(self._transfer(transfer))
        except OSError as error:
            if error.errno == errno.EBUSY and not claimed:
                return Reply(error=OWNED)
            if error.errno in _GONE_ERRNOS:
                raise AdapterLostError(f"{self.description} is gone. Plug its adapter in again") from error
            return _FAILURES.get(error.errno or 0, Reply(error=f"{error.strerror}. {_WIRING_HINT}"))

    def _probe(self, address: int) -> None:
        """Send only the address, to see whether a chip answers. Raises OSError if none does.

        A bus with no zero-length write has to read a byte instead, from wherever the chip's pointer is.
        """
        try:
            if self._supports(I2cFunc.SMBUS_QUICK):
                self._bus.write_quick(address)
                return
        except OSError as error:
            if error.errno != errno.EOPNOTSUPP:  # some claim to have it, and then refuse
                raise
        self._transfer(Transfer(address, read=1))

    def _transfer(self, transfer: Transfer) -> bytes:
        if self._supports(I2cFunc.I2C):
            return self._i2c_transfer(transfer)
        return self._smbus_transfer(transfer)

    def _i2c_transfer(self, transfer: Transfer) -> bytes:
        writes = [i2c_msg.write(transfer.address, transfer.write)] if transfer.write else []
        reads = [i2c_msg.read(transfer.address, transfer.read)] if transfer.read else []
        self._bus.i2c_rdwr(*writes, *reads)
        return b"".join(map(bytes, reads))

    def _smbus_transfer(self, transfer: Transfer) -> bytes:
        match list(transfer.write), transfer.read:
            case [register, value], 0:
                self._bus.write_byte_data(transfer.address, register, value)
                return b""
            case [register], 1:
                return bytes([self._bus.read_byte_data(transfer.address, register)])
            case [], 1:
                return bytes([self._bus.read_byte(transfer.address)])
        raise AdapterError(f"{self.description} only does SMBus, which has no form for {transfer}")
