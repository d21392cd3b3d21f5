"""A made-up MAX25014 string, which knows nothing of the simulator's own lamps, and a meter that faces it."""

import random
from concurrent.futures import Future

from elbench.bench.runs.calibration import CalibrationRequest
from elbench.meters.base import Meter
from support.benches import Rig, single


def l_star(part):
    return 116 * part ** (1 / 3) - 16 if part > 0.008856 else 903.3 * part


class RandomLamp(Meter):
    """2 to 6 µs of dead time, 25 % of droop, room light of up to a tenth of the top, and 0.05 % of noise."""

    name = "made up"

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.hertz = self.random.choice([153, 203, 305, 610, 980, 1220, 1401, 1634])
        self.dead, self.room = self.random.uniform(2e-6, 6e-6), self.random.uniform(0.005, 0.1) * 0.75
        self.rig = Rig(
            single("MAX25014", f'enable = true; dim_ext = false; fpwm = "{self.hertz} Hz"')
        ).applied()
        self.calibration = CalibrationRequest(self.rig.bench.setup.devices["dut"], ["ton1"], dwell=0)
        self.plan = self.calibration.table_plan(self.calibration.filed)
        self.readings = 0

    def light(self, ticks):
        duty = min(max(max(ticks, 10) * 50e-9 - self.dead, 0) * self.hertz, 1) if ticks else 0
        return duty * (1 - 0.25 * duty)

    def request(self):
        registers, future = self.rig.dut.registers, Future()
        ticks = registers[0x04] << 10 | registers[0x05] << 2 | registers[0x0C] & 3
        future.set_result(400 * (self.light(ticks) + self.room) * self.random.gauss(1, 0.0005))
        self.readings += 1
        return future

    def calibrated(self):
        return self.calibration.prepare(self.rig.bench, self).run()

    def lightness(self, curve):
        lights = [self.light(level.codes["ton1"]) for level in curve.levels]
        return [l_star(light / lights[-1]) for light in lights]

    def worst_error(self, curve):
        return max(abs(found - 100 * n / 255) for n, found in enumerate(self.lightness(curve)))
