"""Takes the number out of what an instrument or a program says. Messages follow "the meter NAME"."""

import re

from ..errors import MeterError

_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
# A number that stands alone: not part of a word, a version, a time or a date.
_ALONE = re.compile(rf"(?<![\w.^/-])(?<!\d[:,])({_NUMBER})(?!\.?\d|[:,/-]\d)", re.ASCII)
_SCPI = re.compile(rf"(?:[:A-Za-z]+\s+)?({_NUMBER})\s*[A-Za-zµ%/²^]{{0,8}}2?", re.ASCII)
_ARGYLL = re.compile(rf"Result is XYZ:\s*{_NUMBER}\s+({_NUMBER})")
_DECIMAL_COMMA = re.compile(r"\s*([+-]?\d+),(\d{1,2}|\d{4,})(\s+[^\d\s]\S*)?\s*")
_OVERLOAD = re.compile(r"\b(?:over ?(?:load|range|flow)|ovld|ol|inf(?:inity)?)\b", re.IGNORECASE)
_TROUBLE = re.compile(
    r"\b(?:err(?:or)?|fail(?:ed|ure)?|fault|nan|time[d ]*out|under ?range)\b", re.IGNORECASE
)
# SCPI answers 9.91E37 for "not a number", and ±9.9E37 for infinity.
_SCPI_NOT_A_NUMBER = 9.91e37
_LEAST_OVERLOAD = 9e37
_LS100_ERRORS = {"ER10": "is over range", "ER19": "is over range", "ER30": "has a flat battery"}


def _shown(reply: str) -> str:
    return repr(reply.strip()[:60])


def _value(text: str) -> float:
    """Convert a number, and raise MeterError for those that stand for no reading or an overload."""
    value = float(text)
    if abs(abs(value) - _SCPI_NOT_A_NUMBER) < 1e34:
        raise MeterError("has no reading (it answered 9.91E37)")
    if abs(value) >= _LEAST_OVERLOAD:
        raise MeterError(f"is in overload (it answered {text}). Choose a higher range")
    return value


def _refuse_complaints(reply: str) -> None:
    """Raise MeterError if the reply has a word for an overload or an error."""
    if _OVERLOAD.search(reply):
        raise MeterError(f"is in overload (it answered {_shown(reply)}). Choose a higher range")
    if _TROUBLE.search(reply):
        raise MeterError(f"answered {_shown(reply)}, which is no number")


def scpi_number(reply: str) -> float:
    """Return the number in a SCPI reply: of several fields, such as a reading and its time, the first."""
    first, _, rest = reply.strip().partition(",")
    _refuse_complaints(reply)
    match = _SCPI.fullmatch(first.strip())
    is_error = '"' in rest  # as in -113,"Undefined header"
    is_ambiguous = bool(rest) and first.strip("+- ").isdigit()  # 12,5 may be one number or two
    if not match or is_error or is_ambiguous:
        raise MeterError(f"answered {_shown(reply)}, which is no number. Check the query")
    return _value(match[1])


def ls100_number(reply: str) -> float:
    """Return the luminance that ends an LS-100's reply."""
    if error := re.search(r"ER\d\d", reply):
        raise MeterError(f"{_LS100_ERRORS.get(error[0], 'reports an error')} ({error[0]})")
    tokens = reply.replace(",", " ").split()
    if not tokens or not re.fullmatch(_NUMBER, tokens[-1]):
        raise MeterError(f"answered {_shown(reply)}, which is no number")
    return _value(tokens[-1])


def printed_number(output: str) -> float:
    """Return the only number on the last line that has one, or the Y of ArgyllCMS's spotread."""
    if argyll := _ARGYLL.search(output):
        return _value(argyll[1])
    for line in reversed(output.splitlines()):
        _refuse_complaints(line)
        comma = _DECIMAL_COMMA.fullmatch(line)
        numbers = [f"{comma[1]}.{comma[2]}"] if comma else _ALONE.findall(line)
        if len(numbers) == 1:
            return _value(numbers[0])
        if re.search(r"\d", line):
            raise MeterError(
                f"printed {_shown(line)}, which is not one number. Make it print the reading alone"
            )
    printed = _shown(output) if output.strip() else "nothing"
    raise MeterError(f"printed {printed}, which is no number")
