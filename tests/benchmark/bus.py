"""Bus figures, in the modelled time of the USB emulation. The baseline is pyftdi's I2cController."""

import random
from contextlib import contextmanager
from functools import partial

from pyftdi.i2c import I2cController

import elbench
from elbench.bench.connection import simulated_board
from elbench.bench.runs.player import PlayRequest
from elbench.benchfile.reader import example
from elbench.devices.driver.steps import Pins, Write
from support.benches import cluster, single, with_steps
from support.clocks import EventClock
from support.ftdi_usb import FtdiChip, plugged_in
from support.stepped_worker import ignore, run_for, started_worker


@contextmanager
def emulated(setup):
    usb_chip = FtdiChip(simulated_board(setup, EventClock()))
    usb_chip.engine.tracing = False
    with plugged_in(usb_chip):
        yield usb_chip


@contextmanager
def controller(usb_chip, latency_ms=None):
    i2c = I2cController()
    i2c.configure(usb_chip.url, frequency=400_000)
    if latency_ms:
        i2c.ftdi.set_latency_timer(latency_ms)
    yield i2c
    i2c.close()


def backlight(fpwm):
    return single("MAX25014", f'enable = true; dim_ext = false; fpwm = "{fpwm}"')


def baseline_sampling(latency_ms, count=20):
    with emulated(backlight("203 Hz")) as usb_chip, controller(usb_chip, latency_ms) as i2c:
        usb_chip.board["dut"].conversion_cycles = None
        port = i2c.get_port(0x69)
        port.write_to(0x03, b"\x00")
        start, trips = usb_chip.clock.now(), usb_chip.round_trips
        for _ in range(count):
            port.write_to(0x02, bytes([port.read_from(0x02, 1)[0] | 0x60]))
            while port.read_from(0x02, 1)[0] & 0x40:
                pass
            for register in (0x14, 0x15, 0x16, 0x17, 0x18, 0x03, 0x1F):
                port.read_from(register, 1)
        return count / (usb_chip.clock.now() - start), (usb_chip.round_trips - trips) / count


def own_sampling(fpwm, count=400, cycles=1.75):
    """Rate, the mean and the most round trips, and waits for the latency timer."""
    with emulated(backlight(fpwm)) as usb_chip, elbench.connect(backlight(fpwm), usb_chip.url) as bench:
        usb_chip.board["dut"].conversion_cycles = cycles
        bench.apply()
        bench.sample(more=True)
        model, trips = usb_chip.board["dut"], []
        start, waits, conversions = usb_chip.clock.now(), usb_chip.latency_waits, model.conversions
        for _ in range(count):
            before = usb_chip.round_trips
            assert bench.sample(more=True)
            trips.append(usb_chip.round_trips - before)
        assert model.conversions - conversions >= count
        return (
            count / (usb_chip.clock.now() - start),
            sum(trips) / count,
            max(trips),
            usb_chip.latency_waits - waits,
        )


def sampling():
    (slow, trips), (tuned, _) = baseline_sampling(None), baseline_sampling(1)
    rate, mean, most, waits = own_sampling("203 Hz")
    own = f"{mean:.1f}, at most {most}; {waits} timer waits"
    yield "round trips a sample", f"{trips:.0f}", own, "3, no waits", most <= 3 and not waits
    baseline = f"{slow:.1f}/s; {tuned:.0f}/s at 1 ms latency"
    worst = own_sampling("203 Hz", cycles=None)[0]
    yield (
        "sample rate at 203 Hz with PSEN, two full cycles",
        baseline,
        f"{worst:.0f}/s ({worst / tuned:.1f}×)",
        "",
        None,
    )
    yield (
        "the same at the assumed 1.75 cycles",
        "",
        f"{rate:.0f}/s",
        "91/s",
        rate >= 0.9 * 101.5,
    )
    with emulated(example()) as usb_chip:
        worker = started_worker(usb_chip, example())
        worker.outbox.samples.clear()
        run_for(worker, usb_chip.clock, 4)
        rate = len(worker.outbox.samples) / 4
    yield "the same in the window, watching five chips", "", f"{rate:.0f}/s", "91/s", rate >= 0.9 * 101.5
    yield "sample rate at 1634 Hz", "", f"{own_sampling('1634 Hz')[0]:.0f}/s", "", None


def applying():
    setup = cluster()
    with emulated(setup) as usb_chip, controller(usb_chip) as i2c:
        gpio = i2c.get_gpio()
        gpio.set_direction(0x300, 0x300)
        before = usb_chip.round_trips
        for device in setup.devices.values():
            steps = [step for stage in device.chip.plan(device, None) for step in stage]
            for register, value in {s.register: s.value for s in steps if isinstance(s, Write)}.items():
                i2c.get_port(device.address).write_to(register, bytes([value]))
                i2c.get_port(device.address).read_from(register, 1)
            for _ in (edge for step in steps if isinstance(step, Pins) for edge in step.edges):
                gpio.write(0x300)
        baseline = usb_chip.round_trips - before
    with emulated(setup) as usb_chip, elbench.connect(setup, usb_chip.url) as bench:
        before = usb_chip.round_trips
        bench.apply()
        own = usb_chip.round_trips - before
    yield (
        "round trips to apply and verify five chips",
        str(baseline),
        f"{own} ({baseline / own:.0f}× fewer)",
        "20× fewer",
        baseline >= 20 * own,
    )


def latency():
    rng = random.Random(1)
    with emulated(example()) as usb_chip:
        worker, clock, model = (
            started_worker(usb_chip, example()),
            usb_chip.clock,
            usb_chip.board["backlight"],
        )
        landed, store = {}, model.store
        model.store = lambda register, value: (
            landed.setdefault((register, value), clock.now()),
            store(register, value),
        )
        delays = []
        for value in range(150):
            moment = clock.now() + rng.uniform(0, 0.02)
            clock.at(moment, partial(worker.edit, "backlight", {"ton1": 48 << 10 | value << 2 | 1}, ignore))
            landed.clear()
            run_for(worker, clock, 0.035)
            delays.append(landed[0x05, value] - moment)
        own = f"{1e3 * sum(delays) / len(delays):.1f} ms, at most {1e3 * max(delays):.1f} ms"
        yield "slider to chip, while sampling", "", own, "9.9 ms", max(delays) < 2 / 203

        worker.log_polling, ahead = True, []
        for _ in range(25):
            worker.submit(lambda bench: bench.apply(), ignore)
            run_for(worker, clock, 0.1)
            for code in range(10):
                worker.edit("keypad", {"el3_peak": code}, ignore)
                worker.submit(lambda bench: bench.apply(), ignore)
            clock.at(
                clock.now() + rng.uniform(0, 0.05),
                lambda: (worker.outbox.traffic.clear(), worker.all_off(ignore)),
            )
            run_for(worker, clock, 0.2)
            batches = [
                [getattr(op, "write", None) for op in each.operations] for each in worker.outbox.traffic
            ]
            ahead.append(next(n for n, batch in enumerate(batches) if b"\x01\x00" in batch))
        yield (
            "batches ahead of all off, under full load",
            "",
            f"at most {max(ahead)}",
            "the one in flight",
            max(ahead) <= 1,
        )


def fading():
    setup = with_steps('{ fade = { backlight.ton1 = "1 %" }, over = "2 s", law = "linear" }')
    with emulated(setup) as usb_chip, elbench.connect(setup, usb_chip.url) as bench:
        bench.apply()
        player, samples, times = PlayRequest("s", setup.sequence("s")).prepare(bench), [], []
        player.on_sample = samples.append
        played = player.run(on_progress=lambda: times.append(usb_chip.clock.now()))
        rate, late = played.steps / 2, times[-1] - times[0] - 2
    yield (
        "steps of a fade, while sampling",
        "",
        f"{rate:.0f}/s, with {len(samples) / 2:.0f} samples/s",
        "50/s",
        rate >= 50,
    )
    yield "the end of a 2 s fade", "", f"{1e3 * late:.1f} ms late", "a step, 16 ms", late <= 0.016
