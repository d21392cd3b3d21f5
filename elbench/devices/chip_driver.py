"""What a chip's folder hands to the rest of elbench."""

from collections.abc import Callable
from dataclasses import dataclass

from .driver.chip import Chip
from .driver.faults import Watcher
from .driver.sampling import Sampler


@dataclass(frozen=True)
class ChipDriver:
    """A chip's pure description, with the parts that keep state while a bench is connected."""

    chip: Chip
    watcher: Callable[[], Watcher]
    #: Makes the sampler, for a chip whose description has an `adc`.
    sampler: Callable[[], Sampler] | None = None
