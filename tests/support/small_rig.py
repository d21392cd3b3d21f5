"""Benches with only a few of cluster.toml's devices, for tests that have to take milliseconds."""

from dataclasses import replace
from functools import cache

from elbench.adapters.base import SharedBus
from elbench.adapters.sim import SimAdapter
from elbench.bench.bench import Bench
from elbench.devices.setup import Trips
from support.benches import Rig, cluster, lit

_cluster = cache(cluster)


def devices(*names):
    return {name: _cluster().devices[name] for name in names}


class SmallRig(Rig):
    """A dark board with the named devices. The options are those of `Trips`."""

    def __init__(self, *names, **trips):
        super().__init__(replace(_cluster(), devices=devices(*names), trips=Trips(**trips)))
        self.permits = self.bench._bus.permits
        self.trip_guard = self.bench._trip_guard
        self.all_off = self.bench._all_off
        self.lookout = self.bench.lookout
        self.poller = self.bench.poller

    def running(self):
        """Light every device, and let soft start pass. The trips have not looked at anything yet."""
        setup = self.bench.setup
        self.bench.setup = replace(setup, trips=Trips())
        self.bench.apply()
        self.clock.sleep(1)
        self.bench.setup = setup
        self.batches.clear()
        return self

    def list_only(self, *names):
        """Take the other devices off the bench. Their chips stay on the board."""
        self.bench.setup = replace(self.bench.setup, devices=devices(*names))
        return self

    @property
    def lit(self):
        return set(lit(self.board))

    def ever_lit(self):
        """Give a set that collects every device that is lit after an operation."""
        seen = set()
        self.after_each_operation(lambda _: seen.update(self.lit))
        return seen

    def heard_faults(self):
        """Give a list that collects the name of each record that the log's listeners are told of."""
        names = []
        self.bench.fault_log.listeners.append(lambda record: names.append(record.fault.name))
        return names

    def heard_samples(self):
        samples = []
        self.lookout.listeners.on_sample = samples.append
        return samples

    def times_of_looks(self):
        """Give a list that collects the time of each look, counted from now."""
        began, times = self.clock.now(), []
        self.lookout.listeners.on_idle = lambda: times.append(self.clock.now() - began)
        return times

    def once(self, condition, action):
        """Do `action` after the first operation that leaves `condition` true."""
        pending = [action]

        def look(operation):
            if pending and condition():
                pending.pop()()

        self.after_each_operation(look)

    def share_the_bus(self):
        self.adapter.shared = OtherProcess(self.board, self.bench.setup)
        return self.adapter.shared


class OtherProcess(SharedBus):
    """A second elbench on the bus. It never holds the lock, and needs neither a file nor the wall clock."""

    def __init__(self, board, setup):
        self._board, self._setup = board, setup
        self._has_news = False
        self.last_off_ns = 0
        self.offs_heard = 0

    def turn_off(self):
        Bench(self._setup, SimAdapter(self._board)).off(*self._setup.devices)
        self.announce()

    def announce(self):
        self._has_news = True

    def try_lock(self):
        return True

    def unlock(self):
        pass

    def announce_off(self):
        self.offs_heard += 1

    def take_off_announcement(self):
        had_news, self._has_news = self._has_news, False
        return had_news

    def off_announced_since(self, wall_time_ns):
        return wall_time_ns < self.last_off_ns
