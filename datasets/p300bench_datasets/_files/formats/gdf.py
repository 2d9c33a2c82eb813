"""GDF 1 and 2, read here since MNE refuses a third header and a file without an event table."""

import struct
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.names import MARKER, named_as_eeg
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Line, Signal, check_size, marker_table
from p300bench_datasets._files.text import decode

_BLOCK = 256  # bytes: the fixed header, and each channel's part of the second
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "i8", 8: "u8"}
_TYPES |= {16: "f4", 17: "f8", 279: "i3", 535: "u3"}
_UNITS = {4256: "V", 4274: "mV", 4275: "uV", 4276: "nV"}
_NEW_SEGMENT, _SPARSE_SAMPLE = 0x7FFE, 0x7FFF


@dataclass(frozen=True)
class _Channel:
    """`length` samples of `kind` in each record. `ranges` are physical, then digital."""

    label: str
    unit: str
    ranges: tuple[float, ...]
    length: int
    kind: str

    @property
    def n_bytes(self) -> int:
        return self.length * int(self.kind[1])

    def digital(self, block: Array) -> Array:
        content = np.ascontiguousarray(block).ravel()
        if self.kind[1] != "3":
            return content.view(f"<{self.kind}")
        padded = np.pad(content.reshape(-1, 3), ((0, 0), (1, 0)))
        return padded.view(f"<{self.kind[0]}4").ravel() >> 8

    def physical(self, block: Array) -> Array:
        low, high, lowest, highest = self.ranges
        gain = (high - low) / (highest - lowest) if highest != lowest else 1.0
        return (self.digital(block).astype(float) - lowest) * gain + low

    def codes(self, block: Array) -> Array:
        """The scaled values if those are whole numbers, or else the stored ones."""
        values = self.physical(block)
        whole = np.allclose(values, values.round(), rtol=0, atol=0.05)
        return np.nan_to_num(values.round() if whole else self.digital(block)).astype(np.int64)


def read(path: Path, reading: ReadOptions) -> Signal:
    with path.open("rb") as file:
        head = file.read(_BLOCK)
        version = _version(head)
        n_channels = int.from_bytes(head[252 : 256 if version < 1.9 else 254], "little")
        check_size(n_channels, 1)
        channels = _channels(file.read(_BLOCK * n_channels), n_channels, version)
    records, table = _body(path, head, channels, version)
    with np.errstate(all="ignore"):  # what a damaged header makes infinite counts as missing
        signal = _signal(records, channels, _record_s(head, version))
    _add_events(signal, table, version)
    return signal


def _version(head: bytes) -> float:
    if not head.startswith(b"GDF"):
        raise InputError("it is not GDF: it does not start with that word")
    if len(head) < _BLOCK:
        raise InputError("it is cut short within its header; copy it again")
    try:
        return float(head[3:8])
    except ValueError:
        raise InputError(f"its version is {head[3:8]!r}; expected a number such as 2.20") from None


def _record_s(head: bytes, version: float) -> float:
    """A fraction of two whole numbers, or from version 2.21 on a floating-point number."""
    above, below = struct.unpack_from("<II", head, 244)
    record_s = struct.unpack_from("<d", head, 244)[0] if version >= 2.21 else 0
    return record_s if 1e-9 < record_s < 1e9 else (above or 1) / (below or 1)


def _channels(header: bytes, n: int, version: float) -> list[_Channel]:
    """Each field is stored for all channels, and then the next."""
    if len(header) < _BLOCK * n:
        raise InputError(f"it is cut short within the header of its {n} channels; copy it again")

    def field(start: int, kind: str) -> list[Any]:
        return np.frombuffer(header, kind, n, start * n).tolist()

    def texts(start: int, size: int) -> list[str]:
        return [decode(text.partition(b"\0")[0]).strip() for text in field(start, f"S{size}")]

    old = version < 1.9
    units, digital = texts(96, 8 if old else 6), "<i8" if old else "<f8"
    if not old:
        units = [_UNITS.get(c, unit) for c, unit in zip(field(102, "<u2"), units, strict=True)]
    limits = field(104, "<f8"), field(112, "<f8"), field(120, digital), field(128, digital)
    if unknown := sorted(set(field(220, "<u4")) - set(_TYPES)):
        raise InputError(
            f"its samples have the GDF type {listed(unknown)}; expected whole numbers or floats "
            "of up to 64 bits. If it is not damaged, export it as one of those."
        )
    kinds = [_TYPES[code] for code in field(220, "<u4")]
    ranges = zip(*limits, strict=True)
    return list(map(_Channel, texts(0, 16), units, ranges, field(216, "<u4"), kinds))


def _body(path: Path, head: bytes, channels: list[_Channel], version: float) -> tuple[Array, bytes]:
    """The bytes as (records, bytes), and those that follow them."""
    if version < 1.9:
        start = int.from_bytes(head[184:192], "little")
    else:
        start = _BLOCK * int.from_bytes(head[184:186], "little")
    size, record_bytes = path.stat().st_size, sum(channel.n_bytes for channel in channels)
    if start < _BLOCK * (len(channels) + 1) or not record_bytes:
        raise InputError("its header is damaged: it leaves no room for channels or samples")
    n_stored, n_records = (
        max(0, size - start) // record_bytes,
        struct.unpack_from("<q", head, 236)[0],
    )
    if n_records > n_stored:
        raise InputError(
            f"it is cut short: it holds {n_stored:,} of {n_records:,} records, and GDF keeps its "
            "events at the end. Copy it again."
        )
    unclosed = n_records == -1
    n_records = n_stored if unclosed else n_records
    check_size(len(channels), n_records * max(channel.length for channel in channels))
    content = np.memmap(path, np.uint8, "r", start)
    end = n_records * record_bytes
    return content[:end].reshape(n_records, -1), b"" if unclosed else content[end:].tobytes()


def _signal(records: Array, channels: list[_Channel], record_s: float) -> Signal:
    parts = np.split(records, np.cumsum([channel.n_bytes for channel in channels])[:-1], axis=1)
    stored = [(c, np.asarray(part)) for c, part in zip(channels, parts, strict=True) if c.length]
    lines = {c.label: Line(c.codes(part)) for c, part in stored if MARKER.match(c.label)}
    if not (others := [c for c, _ in stored if c.label not in lines]):
        raise InputError(f"it holds no EEG; its channels are {listed(lines)}")
    eeg = [c for c in others if named_as_eeg(c.label)] or others
    [(length, _)] = Counter(c.length for c in eeg).most_common(1)
    kept = [(c, part) for c, part in stored if c.label not in lines and c.length == length]
    data = np.empty((len(kept), len(records) * length), np.float32)
    for row, (channel, part) in zip(data, kept, strict=True):
        row[:] = channel.physical(part)
    signal = Signal(data, length / record_s, [c.label for c, _ in kept], marker_table())
    signal.units, signal.lines = [c.unit for c, _ in kept], lines
    if unread := [c.label for c in channels if c.label not in lines and c.length != length]:
        signal.notes.append(f"left out for having another rate than the EEG: {listed(unread)}")
    signal.left_out = [*lines, *unread]
    return signal


def _add_events(signal: Signal, table: bytes, version: float) -> None:
    """All positions come first, counted from 1, and then all codes."""
    if not table.strip(b"\0"):
        return
    head = table[:8].ljust(8, b"\0")
    short, (whole,) = int.from_bytes(head[1:4], "little"), struct.unpack_from("<I", head, 4)
    n, rate_hz = (whole, short) if version < 1.94 else (short, struct.unpack_from("<f", head, 4)[0])
    if head[0] not in (1, 3, 5, 7) or len(table) < 8 + 6 * n:
        raise InputError("its event table is damaged or cut short; copy the file again")
    samples = np.frombuffer(table, "<u4", n, 8) - 1.0
    samples *= signal.rate_hz / rate_hz if 0 < rate_hz < np.inf else 1
    codes = np.frombuffer(table, "<u2", n, 8 + 4 * n)
    signal.gaps = [round(sample) for sample in samples[codes == _NEW_SEGMENT]]
    events = ~np.isin(codes, (_NEW_SEGMENT, _SPARSE_SAMPLE))
    signal.markers = marker_table(codes[events], samples[events])
