"""How far one device's readings move during a soak, apart from what the sequence itself changes."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...devices.driver.chip import Device
from ...devices.driver.sampling import Sample
from ..settling import Settling

_CONDUCTING_MA = 10


@dataclass
class _Mean:
    """The mean of one reading at one setting, in one cycle."""

    cycle: int
    total: float = 0.0
    count: int = 0

    @property
    def value(self) -> float:
        return self.total / self.count


class Drift:
    """Measures how one device's readings move from an early cycle to a late one.

    It compares only samples that were taken at the same current, once the converter had settled there.
    """

    def __init__(self) -> None:
        self._settling = Settling()
        self._current = ""
        #: By (reading, setting): the first cycle's mean, and the two latest.
        self._means: dict[tuple[str, str], list[_Mean]] = {}

    def add(self, cycle: int, sample: Sample, device: Device) -> None:
        """Add a sample to its cycle's means, if the converter had settled.

        `device` has the settings that the sample was taken at.
        """
        assert device.chip.adc is not None
        # As text, because a current that the DIM pin decides is NaN.
        asked = [f"{drive.on_ma:g}" for drive in device.chip.adc.drives(device)]
        # Strings that are all off for a moment leave the converter where it is.
        current = next((text for text in asked if text != "0"), self._current)
        if current == "nan":
            current = str(device.codes)
        if current != self._current:
            self._current = current
            self._settling.restart()
        if not self._settling.is_steady(sample):
            return
        for name, setting, value in _readings(sample, self._current, asked):
            means = self._means.setdefault((name, setting), [_Mean(cycle)])
            if means[-1].cycle != cycle:
                means.append(_Mean(cycle))
                del means[1:-2]  # keep the first and the two latest
            means[-1].total += value
            means[-1].count += 1

    def until(self, end_cycle: int) -> dict[str, tuple[float, float]]:
        """Return each reading's first and last mean before that cycle, at its best-sampled setting."""
        best: dict[str, tuple[_Mean, _Mean]] = {}
        for (name, _), means in self._means.items():
            done = [mean for mean in means if mean.cycle < end_cycle]
            if len(done) > 1 and (name not in best or _rank(done[0], done[-1]) > _rank(*best[name])):
                best[name] = (done[0], done[-1])
        return {name: (first.value, last.value) for name, (first, last) in best.items()}


def _rank(first: _Mean, last: _Mean) -> tuple[int, int]:
    """Return a key that ranks pairs of means: by the cycles between them, and then by their samples."""
    return last.cycle - first.cycle, min(first.count, last.count)


def _readings(sample: Sample, current: str, asked: list[str]) -> Iterator[tuple[str, str, float]]:
    """Yield (name, setting, value) for each reading of the sample.

    The boost voltage's setting also says which strings are lit, because it depends on that.
    """
    for number, milliamps in enumerate(sample.currents_ma, start=1):
        if milliamps is not None and milliamps > _CONDUCTING_MA:
            yield f"{sample.device} OUT{number} (mA)", current, milliamps
    if set(asked) == {"0"}:
        return
    if sample.vboost_v is not None:
        yield f"{sample.device} boost (V)", f"{current} {asked}", sample.vboost_v
    elif sample.bstmon_v is not None:
        yield f"{sample.device} BSTMON (V)", f"{current} {asked}", sample.bstmon_v
