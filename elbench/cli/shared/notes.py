"""What a command says of a connection that it has just made."""

from ...bench.bench import Bench


def notes_on(bench: Bench) -> list[str]:
    """Return a note for the simulator, and one for each optional pin that the adapter lacks."""
    notes = ["this is the simulator, whose chips have just powered up"] if bench.adapter.simulated else []
    return [*notes, *bench.unused_pins]
