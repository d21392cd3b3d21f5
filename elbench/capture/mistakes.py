"""The usual mistakes with an address. Replay points out those in a chip's own traffic."""

from ..chips import CHIPS
from .addresses import Traffic
from .fitting import fit
from .ledger import Remarks

_PLACES = [(chip, address) for chip in CHIPS.values() for address in chip.addresses]


def point_out_addresses(traffic: Traffic, remarks: Remarks, *, observed: bool) -> None:
    """Remark on addresses at which no known chip was found. `observed` says that the format shows ACKs."""
    for address, messages in traffic.items():
        unanswered = all(message.nack_at == -1 for message in messages)
        if address is None or (observed and not unanswered):
            continue
        for chip, own in _PLACES:
            if not unanswered and not fit(chip, messages).holds:
                continue
            mistake = f"Mistake: 0x{address:02X} is what comes of using {chip.name}'s"
            if address == own and unanswered:
                advice = "Check its supply, its address pins, its enable or reset pin, and the pull-ups"
                remarks.add(f"Nothing answers at 0x{own:02X}, a {chip.name}'s address. {advice}")
            elif (address & 0x7E) == ((own << 1) & 0x7F):
                how = f"8-bit address 0x{own << 1:02X} as a 7-bit one. Use 0x{own:02X}"
                remarks.add(f"{mistake} {how}", messages[0].line)
            elif address == own >> 1 and unanswered:
                how = f"7-bit address 0x{own:02X} where the 8-bit one belongs. Use 0x{own << 1:02X} there"
                remarks.add(f"{mistake} {how}", messages[0].line)
