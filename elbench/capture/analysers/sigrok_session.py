"""PulseView's own .sr file: a zip of raw samples."""

import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from itertools import permutations

import numpy as np

from ..events import Event
from ..ledger import Capture, excerpt
from .wires import Frames, Positions, Wire

MOST_UNPACKED_BYTES = 1 << 30
_MOST_EDGES = 20_000_000
#: Enough of each wire to tell what it is.
_TRIAL_EDGES = 5000
_PIECE_BYTES = 3 << 20
_PREFIXES = {"": 1, "k": 10**3, "M": 10**6, "G": 10**9}
_BROKEN = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError, OverflowError)


def read_session(capture: Capture) -> Iterator[Event]:
    capture.remarks.unit = "transfer"
    try:
        with zipfile.ZipFile(capture.name) as archive:
            session = _Session(archive, capture)
            buses = session.buses()
    except _BROKEN as error:
        raise capture.error(f"this zip is damaged: {error}") from error
    for (scl, sda), frames in buses.items():
        scl_name, sda_name = (excerpt(session.names[channel]) for channel in (scl, sda))
        capture.remarks.add(f"SCL is taken from the channel {scl_name}, and SDA from {sda_name}")
        yield from frames.events(session.rate_hz, bus=sda_name)


class _Session:
    """Finds the I2C buses among the channels of an open .sr file."""

    def __init__(self, archive: zipfile.ZipFile, capture: Capture) -> None:
        self._archive = archive
        self._capture = capture
        if "metadata" not in archive.namelist():
            raise capture.error("this zip is no sigrok session. From other programs, export the I2C as CSV")
        with archive.open("metadata") as file:
            metadata = file.read(1 << 14).decode(errors="replace")
        keys = dict(re.findall(r"(?m)^(\w[\w ]*?) *= *(.*?)\r?$", metadata))
        stem = re.escape(keys.get("capturefile", "logic-1"))
        chunks = {}
        for each in archive.infolist():
            if match := re.fullmatch(rf"{stem}(?:-(\d{{1,9}}))?", each.filename):
                chunks[int(match[1] or 0)] = each
        if not chunks or len(chunks) != max(chunks) - min(chunks) + 1 or min(chunks) > 1:
            raise capture.error("its logic samples are missing, in part or whole")
        self._chunks = [chunks[number] for number in sorted(chunks)]
        self._size = sum(each.file_size for each in self._chunks)
        if self._size > MOST_UNPACKED_BYTES:
            most_mib = MOST_UNPACKED_BYTES >> 20
            raise capture.error(f"it unpacks to more than {most_mib} MiB, the most that is read")
        if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in self._chunks):
            raise capture.error("it is packed in a way that sigrok does not use")
        self._width = int(keys.get("unitsize", "1"))
        if not 1 <= self._width <= 8:
            raise capture.error(f"its samples are {self._width} bytes wide, and 1 to 8 can be read")
        self.names = {n: keys[f"probe{n + 1}"] for n in range(8 * self._width) if f"probe{n + 1}" in keys}
        rate = re.match(r"(\d{1,12}(?:\.\d+)?) ?([kMG]?)", keys.get("samplerate", ""))
        self.rate_hz = float(rate[1]) * _PREFIXES[rate[2]] if rate else None

    def buses(self) -> dict[tuple[int, int], Frames]:
        """Give the frames of each pair of SCL and SDA, found by their names or else by their behaviour."""
        clocks = [n for n, name in self.names.items() if "scl" in name.lower()]
        data = [n for n, name in self.names.items() if "sda" in name.lower()]
        if len(clocks) == len(data) == 1:
            found = self._frames([(clocks[0], data[0])])
            if all(frames.likeness > 0 for frames in found.values()):
                return found
        if not (pairs := self._pairs_by_behaviour()):
            why = "no two of its channels behave like SCL and SDA. Was it sampled fast enough?"
            raise self._capture.error(why)
        return self._frames(pairs)

    def _frames(self, pairs: Sequence[tuple[int, int]]) -> dict[tuple[int, int], Frames]:
        wires = self._wires(sorted({channel for pair in pairs for channel in pair}), _MOST_EDGES)
        if any(len(wire.edges) >= _MOST_EDGES for wire in wires.values()):
            raise self._capture.error(f"a wire has more than {_MOST_EDGES:,} edges, the most that is read")
        return {(scl, sda): Frames(wires[scl], wires[sda]) for scl, sda in pairs}

    def _pairs_by_behaviour(self) -> list[tuple[int, int]]:
        """Try each two channels as SCL and SDA, and give the best pairs that share no channel."""
        wires = self._wires(list(self.names), _TRIAL_EDGES)
        active = [channel for channel, wire in wires.items() if len(wire.edges)]
        scores = {}
        for scl, sda in permutations(active, 2):
            both = (wires[scl], wires[sda])
            end = min((w.edges[-1] for w in both if len(w.edges) >= _TRIAL_EDGES), default=self._size)
            trimmed = [Wire(w.first_level, w.edges[w.edges <= end]) for w in both]
            scores[scl, sda] = Frames(*trimmed).likeness
        pairs: list[tuple[int, int]] = []
        for pair in sorted(scores, key=lambda pair: -scores[pair]):
            if scores[pair] > 0 and not any({*pair} & {*other} for other in pairs):
                pairs.append(pair)
        return pairs

    def _wires(self, channels: list[int], most_edges: int) -> dict[int, Wire]:
        """Find the first `most_edges` edges of each channel. A sample has a bit for each channel."""
        edges: dict[int, list[Positions]] = {channel: [np.empty(0, np.int64)] for channel in channels}
        room = dict.fromkeys(channels, most_edges)
        first_sample = bytes(self._width)
        previous_sample = b""
        samples_done = 0
        for piece in self._pieces():
            if not previous_sample:
                first_sample = previous_sample = piece[: self._width]
            samples = np.frombuffer(previous_sample + piece, np.uint8).reshape(-1, self._width)
            for column in {channel // 8 for channel in channels if room[channel]}:
                bits = {n: 1 << (n % 8) for n in channels if n // 8 == column and room[n]}
                changes = (samples[1:, column] ^ samples[:-1, column]) & sum(bits.values())
                places = np.flatnonzero(changes != 0)
                for channel, bit in bits.items():
                    own = places[(changes[places] & bit) != 0][: room[channel]]
                    edges[channel].append(own + samples_done)
                    room[channel] -= len(own)
            previous_sample = piece[-self._width :]
            samples_done += len(samples) - 1
            self._capture.progress(samples_done * self._width / self._size)
        levels = int.from_bytes(first_sample, "little")
        return {n: Wire((levels >> n) & 1, np.concatenate(edges[n])) for n in channels}

    def _pieces(self) -> Iterator[bytes]:
        """Read the samples in pieces that each hold whole samples."""
        rest = b""
        for chunk in self._chunks:
            with self._archive.open(chunk) as file:
                while piece := file.read(_PIECE_BYTES):
                    piece = rest + piece
                    whole = len(piece) - len(piece) % self._width
                    rest = piece[whole:]
                    if whole:
                        yield piece[:whole]
