"""Rule 7 for a sequence: its summary is held against the traffic that the chips saw."""

from elbench.chips.max25014.model import Max25014Model

#: A chip that was not addressed for this long was not watched.
LONGEST_SILENCE_S = 1.5


class SoakWitness:
    def __init__(self, models, clock):
        self._clock, self._began = clock, clock.now()
        self._readable = [model for model in models if model.address is not None]
        self._contacts = {model: [self._began] for model in self._readable}
        self._conversions = {m: m.conversions for m in self._readable if isinstance(m, Max25014Model)}
        self._batches = []

    def answered(self, model):
        times = self._contacts.get(model)
        if times and self._clock.now() - times[-1] > 0.01:
            times.append(self._clock.now())

    def batch_ran(self):
        self._batches.append(self._clock.now())

    def falsehoods(self, played, cycle_s, *, changes_in_each_cycle):
        if any("No fault" in line for line in played.summary):
            end = self._began + played.seconds
            for model, times in self._contacts.items():
                silence = max(
                    later - earlier for earlier, later in zip(times, [*times[1:], end], strict=True)
                )
                if silence > LONGEST_SILENCE_S:
                    yield f'"No fault", and 0x{model.address:02X} was not read for {silence:.1f} s'
            for model, before in self._conversions.items():
                if played.seconds > 0.5 and model.conversions == before and model.registers[0x02] & 0x20:
                    yield '"No fault", and the ADC never converted'
        if changes_in_each_cycle and cycle_s:
            with_traffic = len({int((time - self._began) / cycle_s) for time in self._batches})
            if played.cycles > with_traffic:
                yield f"{played.cycles} cycles are counted, and only {with_traffic} had any traffic"
