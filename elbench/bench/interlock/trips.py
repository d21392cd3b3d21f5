"""When a trip fires, and when it cannot see."""

from collections.abc import Container, Iterator

from ...devices.driver.faults import Fault
from ...devices.driver.sampling import Sample
from ...devices.setup import Trips
from ..link import Link

#: The name of the fault that is logged when a trip fires.
TRIP = "TRIP"
#: The name of the fault that is logged while a trip cannot see a chip.
BLIND = "TRIP_BLIND"


def trip_fault(reason: str, channel: int | None = None) -> Fault:
    """Return the fault that records a trip which fired for this reason."""
    remedy = "Remove the cause or change the trip, then turn the outputs on again"
    return Fault(
        TRIP,
        "All off by a trip",
        f"Tripped: {reason}",
        "A trip set in the bench file",
        remedy,
        channel=channel,
    )


def tripped_by(sample: Sample, trips: Trips) -> Fault | None:
    """Return the fault for the first trip that the sample exceeds, or None.

    Current counts whatever the settings say. A reading past full scale is unknown, and so too high.
    """
    if trips.current_a is not None:
        limit_ma = trips.current_a * 1e3
        for string, current in enumerate(sample.currents_ma, start=1):
            if string in sample.status.over_range:
                return trip_fault(f"string {string} was past the ADC's full scale", string)
            if current is not None and current > limit_ma:
                return trip_fault(f"string {string} drew {current:.1f} mA, above {limit_ma:g} mA", string)
    # The output capacitor of a converter that is off stays charged for a while.
    if trips.boost_v is not None and not sample.status.chip_off:
        if sample.status.bstmon_over_range:
            return trip_fault("the boost voltage was past the ADC's full scale")
        if sample.vboost_v is not None and sample.vboost_v > trips.boost_v:
            return trip_fault(f"the boost output was at {sample.vboost_v:.1f} V, above {trips.boost_v:g} V")
    return None


def blind_fault(link: Link, trips: Trips) -> Fault | None:
    """Return the fault that says that a trip cannot see this device, or None if all can."""
    unread = bool(link.stale or link.unavailable) and link.device.chip.readable
    blind = trips.measured if link.sampler and (unread or link.not_sampling) else []
    if trips.on_fault and unread:
        blind.append("fault")
    if not blind:
        return None
    return Fault(
        BLIND,
        "Trip not monitored",
        f"The {' and '.join(blind)} trip cannot see this chip, so it does not protect it",
        "The chip does not answer, the adapter is gone, or the ADC does not finish a conversion",
        "Check the chip's supply and wiring, or turn the lamps off",
    )


def unmeasured_strings(sample: Sample, trips: Trips, dark: Container[int] = ()) -> Iterator[str]:
    """Yield a warning for each string of the sample that the current trip could not see."""
    if trips.current_a is None or sample.status.chip_off:
        return
    for string in sample.status.low_dim:
        if string not in dark:
            yield f"{sample.device}: the current trip cannot see string {string}, which is in low-dim mode"
