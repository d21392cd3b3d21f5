"""Tells a capture's format from positive evidence, and reads it into messages."""

import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..files.tables import find_header
from ..files.text import read_text_and_note, unix_lines
from .analysers import annotations, byte_rows, decoded, logic2, total_phase, waveforms
from .analysers.columns import header_with
from .c.reader import read_c
from .events import Event, Message, assemble
from .ledger import Capture, Choices, TooLongError
from .linux import devicetree, dumps, kernel_trace, terminal
from .source import lists, own_exports

MOST_BYTES = 256 << 20
_LONGEST_LINE = 1 << 16
_DETECTED_WITHIN_LINES = 5000
_C_LINE = re.compile(
    r"\s*#\s*include\s*[<\"]|\s*#\s*define\s+\w+"
    r"|\s*(?:static |inline )*(?:void|int|bool|\w+_t)\s+[\w:]+\s*\([^;()]*\)\s*(?:\{|$)"
    r"|\s*\w[\w\s*:]{0,200}\[\w*\](?:\s*\[\w*\])*\s*\w*\s*=\s*(?:\{|$)"
)


class Format(NamedTuple):
    """A kind of capture, with how to recognise it and how to read it."""

    name: str
    fits: Callable[[list[str]], object]
    read: Callable[[Capture], Iterator[Event]]
    #: It shows every address with 7 bits, or every one with 8. Otherwise they have 7 unless they cannot.
    either_bits: bool = False
    #: It shows whether a chip answered.
    observed: bool = True


def _any_line(fits: Callable[[str], object]) -> Callable[[Sequence[str]], bool]:
    return lambda lines: any(map(fits, lines))


def _columns(patterns: Sequence[str]) -> Callable[[Sequence[str]], object]:
    return lambda lines: header_with(lines, patterns)


def _read_session(capture: Capture) -> Iterator[Event]:
    from .analysers.sigrok_session import read_session

    return read_session(capture)


def _is_c(lines: list[str]) -> bool:
    shell = any(re.match(r"#!|\s*(sudo )?i2c(set|transfer|dump) ", line) for line in lines)
    return not shell and any(_C_LINE.match(line[:300]) for line in lines)


_FORMATS = (
    Format("elbench C export", _any_line(own_exports.is_c), own_exports.read_c, observed=False),
    Format(
        "elbench Python export", _any_line(own_exports.is_python), own_exports.read_python, observed=False
    ),
    Format("Saleae or Kingst analyzer export", _columns(byte_rows.COLUMNS), byte_rows.read, either_bits=True),
    Format("Saleae Logic 2 CSV", _columns(logic2.COLUMNS), logic2.read, either_bits=True),
    Format("Total Phase Data Center CSV", _columns(total_phase.BEAGLE_COLUMNS), total_phase.read_beagle),
    Format("DSView CSV", _columns(annotations.DSVIEW_COLUMNS), annotations.read_dsview, either_bits=True),
    Format("Aardvark batch script", _any_line(total_phase.is_batch), total_phase.read_batch, observed=False),
    Format("devicetree", _any_line(devicetree.is_devicetree), devicetree.read_devicetree, observed=False),
    Format("C or Arduino source", _is_c, read_c, observed=False),
    Format("Saleae decoded protocols", decoded.is_decoded, decoded.read_decoded, either_bits=True),
    Format("WaveForms I2C spy text", _any_line(waveforms.is_spy), waveforms.read_spy),
    Format(
        "sigrok I2C text",
        _any_line(annotations.is_annotation),
        annotations.read_sigrok,
        either_bits=True,
    ),
    Format("kernel I2C trace", _any_line(kernel_trace.is_trace), terminal.read_terminal),
    Format("regmap dump", dumps.is_regmap, terminal.read_terminal),
    Format("i2cdump table", _any_line(dumps.is_dump), terminal.read_terminal),
    Format("i2c-tools script", _any_line(terminal.is_terminal), terminal.read_terminal, observed=False),
    Format("register list", lists.is_list, lists.read_list, either_bits=True, observed=False),
)


def read_messages(
    path: Path, choices: Choices, progress: Callable[[float], None]
) -> tuple[Format, Capture, list[Message]]:
    """Detect the file's format and read it. Raises InputError."""
    if _is_zip(path):
        capture = Capture(str(path), [], choices, progress)
        kind = Format("sigrok session", bool, _read_session)
    else:
        capture = _text_capture(path, choices, progress)
        kind = _detect(capture)
        own_exports.take_device_entries(capture)
    try:
        messages = assemble(kind.read(capture), capture)
    except TooLongError:
        raise capture.error("it goes on for longer, or calls deeper, than can be followed") from None
    except RecursionError:
        raise capture.error("it is nested more deeply than can be followed") from None
    capture.close()
    return kind, capture, messages


def _is_zip(path: Path) -> bool:
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as file:
            return file.read(4) == b"PK\x03\x04"
    except (OSError, ValueError):
        return False


def _text_capture(path: Path, choices: Choices, progress: Callable[[float], None]) -> Capture:
    """Read the file's lines, without what a terminal or a mail program has added."""
    text, guess = read_text_and_note(path, MOST_BYTES)
    text = unix_lines(text).replace("\u00a0", " ")
    text = re.sub(r"\x1b\[[\d;?]{0,20}[a-zA-Z]|\x1b\][^\x07\n]{0,200}\x07", "", text)  # a terminal's colours
    lines = re.sub(r"(?m)^(?:> ?)+", "", text).rstrip().split("\n")  # a mail's quotes
    if max(map(len, lines)) > _LONGEST_LINE:
        raise InputError(f"{path}: this is not a capture: a line is over {_LONGEST_LINE} characters long")
    capture = Capture(str(path), lines, choices, progress, may_be_cut=not text.endswith("\n"))
    if guess:
        capture.remarks.add(guess)
    return capture


def _detect(capture: Capture) -> Format:
    head = [line[:2000] for line in capture.lines[:_DETECTED_WITHIN_LINES]]
    if find_header(head, lambda cells: bool(re.fullmatch(r"format\s*=\s*\d+.*", "".join(cells)))):
        raise capture.error("this is a bench file already; open it, or use check")
    if kind := next((each for each in _FORMATS if each.fits(head)), None):
        return kind
    raise capture.error(
        "its format is not known. elbench reads what Saleae, sigrok, PulseView, DSView, Kingst, "
        "WaveForms and Total Phase save; i2c-tools scripts and sessions; kernel traces, regmap dumps and "
        "devicetrees; C and Arduino source; its own exports; and lists with the columns register and value"
    )
