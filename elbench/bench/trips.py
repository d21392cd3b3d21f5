"""Decides when the bench has to turn everything off by itself."""

from ..chips.faults import Fault
from ..chips.sampling import Sample
from ..chips.setup import Trips

TRIP = "TRIP"


def trip(reason: str, channel: int | None = None) -> Fault:
    remedy = "Find the cause or change the trip, then turn the outputs on again"
    return Fault(TRIP, f"All off, because {reason}", "A trip set in the bench file", remedy, channel=channel)


def tripped_by(sample: Sample, trips: Trips) -> Fault | None:
    """A reading past the ADC's full scale is unknown, and so counts as too high."""
    if "off" in sample.flags:  # the output capacitor stays charged for a while
        return None
    if trips.current_a is not None:
        limit_ma = trips.current_a * 1e3
        for n, current in enumerate(sample.currents_ma, start=1):
            if f"IOUT{n}_OVER" in sample.flags:
                return trip(f"string {n} was past the ADC's full scale", n)
            if current is not None and current > limit_ma:
                return trip(f"string {n} drew {current:.1f} mA, above {limit_ma:g} mA", n)
    if trips.boost_v is not None:
        if "BSTMON_OVER" in sample.flags:
            return trip("the boost voltage was past the ADC's full scale")
        if sample.vboost_v is not None and sample.vboost_v > trips.boost_v:
            return trip(f"the boost output was at {sample.vboost_v:.1f} V, above {trips.boost_v:g} V")
    return None
