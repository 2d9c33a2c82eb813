"""The parts of EDF and BDF that MNE gets wrong or leaves out: record times, annotations, codes.

It takes the records of EDF+D for one stretch, drops annotations beyond their end, and truncates a
code that is stored as 1.999.
"""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from p300bench import InputError
from p300bench_datasets._files.label.line_levels import is_restless
from p300bench_datasets._files.label.trigger_bits import without_flags
from p300bench_datasets._files.signal import Array, check_size
from p300bench_datasets._files.text import decode

_ANNOTATION = re.compile(rb"([+-]\d{1,12}\.?\d*)(?:\x15[\d.]*)?\x14([^\x00]*)\x14\x00")
_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8)


@dataclass(frozen=True)
class Channel:
    label: str
    unit: str
    physical: tuple[float, float]
    digital: tuple[float, float]
    length: int  # samples in a record

    @property
    def holds_annotations(self) -> bool:
        return self.label in ("EDF Annotations", "BDF Annotations")

    @property
    def gain(self) -> float:
        return (self.physical[1] - self.physical[0]) / (self.digital[1] - self.digital[0] or 1)

    def scaled(self, stored: Array) -> Array:
        """Not clipped: codes often lie beyond the stated range."""
        return (stored - self.digital[0]) * self.gain + self.physical[0]

    def scales_to_codes(self, levels: Array) -> bool:
        """Some writers scale codes like a signal. Others store them bare under the EEG's header."""
        values = self.scaled(levels)
        error = min(abs(self.gain), 0.25) if abs(self.gain) < 1 else 0
        is_whole = np.abs(values - values.round()).max() <= error + 1e-3
        return bool(is_whole) and len(np.unique(values.round())) == len(levels)


class Records:
    def __init__(self, path: Path) -> None:
        with path.open("rb") as file:
            head = file.read(256)
            try:
                n_channels, stated = int(head[252:]), int(head[236:244])
                check_size(n_channels, 1)
                self.record_s = float(head[244:252])
                self.channels = _channels(file.read(256 * n_channels), n_channels)
            except InputError:
                raise
            except ValueError:
                raise InputError("it is not EDF or BDF, or its header is damaged") from None
        lengths = [channel.length for channel in self.channels]
        if min(lengths) < 1 or not 1e-6 <= self.record_s < 1e6:
            raise InputError("it holds no signal: its header gives records of no length")
        self.is_bdf = head.startswith(b"\xff")
        self._edges = np.cumsum([0, *lengths]) * (3 if self.is_bdf else 2)
        offset, width = 256 * (n_channels + 1), int(self._edges[-1])
        self.n_records, rest = divmod(path.stat().st_size - offset, width)
        check_size(n_channels, self.n_records * max(lengths))
        self.cut_short = bool(rest) or stated > self.n_records
        self._bytes = np.memmap(path, np.uint8, "r", offset, (self.n_records, width))

    def _of(self, row: int) -> Array:
        return np.array(self._bytes[:, self._edges[row] : self._edges[row + 1]])

    def stored(self, row: int) -> Array:
        """A channel's integers, at its own rate."""
        if self.is_bdf:
            padded = np.pad(self._of(row).reshape(-1, 3), ((0, 0), (1, 0)))
            return (padded.view("<i4") >> 8).ravel()
        return self._of(row).view("<i2").ravel().astype(np.int32)

    def codes(self, row: int) -> Array:
        """A trigger channel as it is stored, unless its scale turns each value into a code."""
        channel, values = self.channels[row], self.stored(row)
        is_status = self.is_bdf and channel.label.casefold() == "status"
        if not is_status and is_restless(values):
            return channel.scaled(values)  # an analog input
        if channel.unit != "Boolean" and channel.scales_to_codes(pd.unique(values)):
            values = channel.scaled(values).round().astype(np.int64)
        return without_flags(values) if is_status else values

    def annotations(self) -> tuple[Array, list[str], Array]:
        """Each record's start, and each annotation's text and time."""
        rows = [row for row, channel in enumerate(self.channels) if channel.holds_annotations]
        ends = np.zeros((self.n_records, 1), np.uint8)
        starts_s, names, times_s = list[float](), [], []
        for record in np.hstack([*map(self._of, rows), ends]):
            found = _ANNOTATION.findall(record.tobytes())
            expected_s = starts_s[-1] + self.record_s if starts_s else 0.0
            keeps_time = found and found[0][1][:1] in (b"", b"\x14")
            starts_s.append(float(found[0][0]) if keeps_time else expected_s)
            for onset, words in found:
                for word in filter(None, words.split(b"\x14")):
                    names.append(decode(word).strip())
                    times_s.append(float(onset))
        return np.array(starts_s), names, np.array(times_s)


def _channels(fields: bytes, n_channels: int) -> list[Channel]:
    """Each field is stored for all channels before the next field."""
    columns, start = [], 0
    for width in _FIELD_BYTES:
        places = range(start, start + width * n_channels, width)
        columns.append([decode(fields[at : at + width]).strip(" \0") for at in places])
        start += width * n_channels
    channels = []
    for label, _, unit, *ranges, _, length in zip(*columns, strict=True):
        low, high, least, most = (float(text.replace(",", ".")) for text in ranges)
        if not np.abs([low, high, least, most]).max() < 1e15:
            raise ValueError("a range is not finite")
        channels.append(Channel(label, unit, (low, high), (least, most), int(length)))
    return channels
