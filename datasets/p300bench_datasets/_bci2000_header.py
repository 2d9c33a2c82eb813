"""The text header of a BCI2000 file. Of its parameters, only signal and layout are kept."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from urllib.parse import unquote

from p300bench import InputError

MAX_CHANNELS = 1024
MAX_HEADER_BYTES = 64_000_000
MAX_STATE_BYTES = 65_536
MAX_STATE_BITS = 64
RATES_HZ = (1.0, 1e6)

_DTYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_HERTZ = {"": 1.0, "Hz": 1.0, "kHz": 1e3}
_MICROVOLTS = {"": 1.0, "nV": 1e-3, "muV": 1.0, "uV": 1.0, "µV": 1.0, "mV": 1e3, "V": 1e6}
_PLAIN = {"": 1.0}


@dataclass(frozen=True, kw_only=True)
class Header:
    size_bytes: int
    dtype: str
    state_bytes: int
    states: Mapping[str, tuple[int, int]]
    rate_hz: float
    block_samples: int
    channels: tuple[str, ...]
    offsets: tuple[float, ...]
    gains_uv: tuple[float, ...]
    grid: tuple[int, int] | None
    symbols: tuple[str, ...] | None
    warnings: tuple[str, ...]


def read_header(path: Path) -> Header:
    with path.open("rb") as file:
        line = re.sub(r"(?i)StateVectorLen(gth)?=", "StatevectorLen=", _text(file.readline(1024)))
        fields = dict(re.findall(r"(\w+)= *(\S+)", line))
        size_bytes = _whole("HeaderLen", fields.get("HeaderLen"), file.tell(), MAX_HEADER_BYTES)
        if size_bytes > (file_bytes := path.stat().st_size):
            raise InputError(f"it ends after {file_bytes} of the header's {size_bytes} bytes")
        text = _text(file.read(size_bytes - file.tell()))
    n_channels = _whole("SourceCh", fields.get("SourceCh"), 1, MAX_CHANNELS)
    state_bytes = _whole("StatevectorLen", fields.get("StatevectorLen"), 0, MAX_STATE_BYTES)
    state_text, found, parameter_text = text.partition("[ Parameter Definition ]")
    if not found:
        raise InputError("the header lacks its [ Parameter Definition ]")
    if not text.endswith("\n") or "\0" in text:  # every sample would be read askew
        raise InputError(f"the header does not end after the {size_bytes} bytes of its HeaderLen")
    parameters = _Parameters(parameter_text)
    channels, warnings = _channels(parameters.values("ChannelNames"), n_channels)
    return Header(
        size_bytes=size_bytes,
        dtype=_dtype(fields),
        state_bytes=state_bytes,
        states=_states(state_text, state_bytes),
        rate_hz=_rate_hz(parameters),
        block_samples=_whole("SampleBlockSize", [*parameters.values("SampleBlockSize"), "1"][0]),
        channels=channels,
        offsets=_for_each_channel(parameters, "SourceChOffset", _PLAIN, n_channels),
        gains_uv=_for_each_channel(parameters, "SourceChGain", _MICROVOLTS, n_channels),
        grid=(grid := _grid(parameters)),
        symbols=_symbols(parameters, grid),
        warnings=warnings,
    )


class _Parameters:
    """Lines of the form `Section Type Name= Value Default Low High // Comment`."""

    def __init__(self, text: str) -> None:
        lines = (line.partition("//")[0].split() for line in text.split("\n"))
        self._lines = {words[2]: words for words in lines if len(words) > 3}

    def values(self, name: str) -> list[str]:
        """Empty if there is no such parameter."""
        if f"{name}=" not in self._lines:
            return []
        _, kind, _, first, *rest = self._lines[f"{name}="]
        if not kind.endswith("list"):
            return [_decoded(first)]
        count, rest = _length(name, [first, *rest])
        if len(rest) < count:
            raise InputError(f"{name} announces {count} values and has {len(rest)}")
        return [_decoded(word) for word in rest[:count]]

    def first_column(self, name: str) -> list[str]:
        """Of a matrix. Empty if it is missing, damaged, or made of further matrices."""
        try:
            n_rows, rest = _length(name, self._lines.get(f"{name}=", [])[3:])
            n_columns, rest = _length(name, rest)
        except InputError:
            return []
        cells = rest[: n_rows * n_columns]
        if not 0 < len(cells) == n_rows * n_columns or ("{", "matrix") in pairwise(cells):
            return []
        return [_decoded(word) for word in cells[::n_columns]]


def _length(name: str, words: list[str]) -> tuple[int, list[str]]:
    """The length that the first words announce, and the words after them."""
    first, *rest = words or [""]
    if closing := {"{": "}", "[": "]"}.get(first):  # labels stand in for the count
        count = rest.index(closing) if closing in rest else len(rest)
        return count, rest[count + 1 :]
    return _whole(f"the length of {name}", first, 0), rest


def _text(content: bytes) -> str:
    """Decode, and drop the subject's name so that no message can ever quote it."""
    content = re.sub(rb"SubjectName[^\r\n]*", b"", content)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _decoded(word: str) -> str:
    if word in ("%", "%0", "%00"):
        return ""
    decoded = unquote(word)
    return unquote(word, "latin-1") if "\ufffd" in decoded else decoded


def _whole(name: str, word: str | None, low: int = 1, high: int = 1_000_000) -> int:
    if word is None:
        raise InputError(f"the first line lacks {name}")
    if not (re.fullmatch(r"[0-9]{1,12}", word) and low <= int(word) <= high):
        raise InputError(f"{name} is {word[:20]!r}; expected a number from {low:,} to {high:,}")
    return int(word)


def _quantity(name: str, word: str, units: Mapping[str, float]) -> float:
    parts = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?) ?(\D*)", word[:64])
    if parts and parts[2] in units and math.isfinite(value := float(parts[1]) * units[parts[2]]):
        return value
    in_units = f", alone or in {', '.join(filter(None, units))}" if len(units) > 1 else ""
    raise InputError(f"{name} holds {word[:20]!r}; expected a number{in_units}")


def _dtype(fields: Mapping[str, str]) -> str:
    if (version := fields.get("BCI2000V", "1.0")) not in ("1.0", "1.1"):
        raise InputError(f"its format is {version[:20]!r}; expected 1.0 or 1.1")
    if (name := fields.get("DataFormat", "int16" if version == "1.0" else "")) not in _DTYPES:
        raise InputError(f"DataFormat is {name[:20]!r}; expected {', '.join(_DTYPES)}")
    return _DTYPES[name]


def _states(text: str, state_bytes: int) -> dict[str, tuple[int, int]]:
    """Lines of the form `Name Length Value Byte Bit`."""
    states: dict[str, tuple[int, int]] = {}
    for words in map(str.split, text.split("\n")):
        if not words or words[0] == "[":
            continue
        if len(words) != 5:
            raise InputError(f"state {len(states) + 1} has {len(words)} fields; expected 5")
        name, length, _, byte, bit = words
        n_bits = _whole(f"the length of {name}", length, 0, MAX_STATE_BITS)
        first_bit = 8 * _whole(f"the byte of {name}", byte, 0) + _whole(
            f"the bit of {name}", bit, 0
        )
        if first_bit + n_bits > 8 * state_bytes:
            raise InputError(f"the state {name} lies outside the vector of {state_bytes} bytes")
        states[name] = first_bit, n_bits
    return states


def _rate_hz(parameters: _Parameters) -> float:
    if not (words := parameters.values("SamplingRate")):
        raise InputError("the header lacks SamplingRate")
    rate_hz, (low_hz, high_hz) = _quantity("SamplingRate", words[0], _HERTZ), RATES_HZ
    if not low_hz <= rate_hz <= high_hz:
        raise InputError(f"SamplingRate is {rate_hz:g} Hz; expected {low_hz:g} to {high_hz:,.0f}")
    return rate_hz


def _for_each_channel(
    parameters: _Parameters, name: str, units: Mapping[str, float], n_channels: int
) -> tuple[float, ...]:
    words = parameters.values(name)
    if len(words) < n_channels:
        raise InputError(f"{name} has {len(words)} values for {n_channels} channels")
    return tuple(_quantity(name, word, units) for word in words[:n_channels])


def _channels(given: list[str], n_channels: int) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """Names and warnings. BCI2000 lets the list stop early, and numbers the rest."""
    numbered = tuple(f"Ch{row + 1}" for row in range(n_channels))
    padded = given + [""] * n_channels
    names = tuple(name or number for name, number in zip(padded, numbered, strict=False))
    if len(set(names)) < n_channels:
        return numbered, ("ChannelNames holds a name twice, so the channels are numbered",)
    return names, ()


def _grid(parameters: _Parameters) -> tuple[int, int] | None:
    """Of the first menu, where a speller has several."""
    rows, columns = parameters.values("NumMatrixRows"), parameters.values("NumMatrixColumns")
    if not (rows and columns):
        return None
    return _whole("NumMatrixRows", rows[0]), _whole("NumMatrixColumns", columns[0])


def _symbols(parameters: _Parameters, grid: tuple[int, int] | None) -> tuple[str, ...] | None:
    """What each cell displays. One that shows only a picture goes by its number."""
    shown = parameters.first_column("TargetDefinitions")
    if grid is None or len(shown) != math.prod(grid):
        return None
    return tuple(text or str(number) for number, text in enumerate(shown, 1))
