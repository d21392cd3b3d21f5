"""A meter that faces the simulator's lamps."""

import random
from collections.abc import Mapping, Sequence
from concurrent.futures import Future

from ..adapters.sim import SimBoard
from .base import Meter

AMMETER_UNITS = {"A": 1.0, "mA": 1e3}


class SimMeter(Meter):
    """A luminance meter in a lit room, or with a unit of current an ammeter. Only for the bench's thread."""

    name = "sim"
    simulated = True
    #: The luminance that it reads with every lamp dark, in cd/m².
    room_light = 4.0
    #: The standard deviation of a reading, as a part of the reading.
    noise = 0.0005

    def __init__(self, board: SimBoard, unit: str = "", seed: int = 0) -> None:
        self.unit = unit or "cd/m²"
        self._board = board
        self._random = random.Random(seed)
        self._device = ""
        self._lamps: Sequence[str] = ()

    def aim(self, device: str, lamps: Sequence[str] = (), setting: str = "") -> None:
        self._device = device
        self._lamps = lamps

    def request(self) -> Future[float]:
        models = [part.model for name, part in self._board.parts.items() if self._device in ("", name)]
        if self.unit in AMMETER_UNITS:
            reading = self._total([model.amperes() for model in models]) * AMMETER_UNITS[self.unit]
        else:
            reading = self._total([model.glow() for model in models]) + self.room_light
        future: Future[float] = Future()
        future.set_result(reading * self._random.gauss(1, self.noise))
        return future

    def _total(self, chips: Sequence[Mapping[str, float]]) -> float:
        """Add up the values of the lamps that the meter is aimed at, which are all if it names none."""
        seen = []
        for outputs in chips:
            seen += [value for lamp, value in outputs.items() if not self._lamps or lamp in self._lamps]
        return sum(seen)
