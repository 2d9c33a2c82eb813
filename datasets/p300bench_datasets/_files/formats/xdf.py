"""XDF, as LabRecorder writes it: one stream of EEG, and any number of streams of markers."""

import gzip
import io
import logging
import zlib
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.clean.clock import Clock, fit_clock, real_rate
from p300bench_datasets._files.formats.xdf_markers import add_stream
from p300bench_datasets._files.messages import library, listed
from p300bench_datasets._files.names import MARKER
from p300bench_datasets._files.options import ReadOptions
from p300bench_datasets._files.signal import Array, Signal, check_size, marker_table

MAX_UNPACKED_BYTES = 2_000_000_000
_SAMPLES = 3  # the tag of a chunk of samples
_CUT_SHORT = "the file is cut short or damaged; what comes before that is used"
# Emotiv sends these among its electrodes.
_BOOKKEEPING = ("timestamp", "counter", "interpolate", "hardwaremarker", "markers")

Stream = dict[str, Any]


def read(path: Path, reading: ReadOptions) -> Signal:
    notes: list[str] = []
    with library("XDF"):
        streams = _load(path, notes)
        if empty := [_text(s["info"], "name") for s in streams if not len(s["time_stamps"])]:
            notes.append(f"empty streams: {listed(empty)}")
        streams = [stream for stream in streams if len(stream["time_stamps"])]
        eeg = _eeg_stream(streams, empty, reading, notes)
        described = _channels(eeg)
        nominal_hz = float(_text(eeg["info"], "nominal_srate"))
    data, names = eeg["time_series"].T, [_text(channel, "label") for channel in described]
    check_size(*data.shape)
    clock = fit_clock(eeg["time_stamps"])
    kinds = [_text(channel, "type").casefold() for channel in described]
    not_eeg = {row for row, kind in enumerate(kinds) if kind != "eeg" and "eeg" in kinds}
    signal = Signal(
        data,
        real_rate(clock.rate_hz, nominal_hz, notes),
        names if any(names) else [],
        marker_table(),
        units=[_text(channel, "unit") for channel in described],
        not_eeg=not_eeg | {row for row, n in enumerate(names) if n.casefold() in _BOOKKEEPING},
        gaps=clock.gaps,
        notes=notes,
    )
    with library("XDF"):
        _add_markers(signal, [s for s in streams if s is not eeg], eeg, clock, reading)
    return signal


def _add_markers(
    signal: Signal, streams: list[Stream], eeg: Stream, clock: Clock, reading: ReadOptions
) -> None:
    asked = {name.casefold() for name in reading.markers}
    titles, apart = list[str](), []
    for stream in streams:
        titles.append(title := _text(stream["info"], "name") or "markers")
        title += f" ({titles.count(title)})" if titles.count(title) > 1 else ""
        columns, stamps_s = _columns(stream, title), stream["time_stamps"]
        ways = {way.casefold() for key in columns for way in (title, key, key.rpartition("/")[2])}
        if not (_holds_markers(stream) or asked & ways):
            continue
        if clock.locate(stamps_s)[1].all():
            apart.append(
                f"the clocks of the markers {title} ({stamps_s[0]:.1f} to {stamps_s[-1]:.1f} s) "
                f"and of the EEG ({eeg['time_stamps'][0]:.1f} to {eeg['time_stamps'][-1]:.1f} s) "
                "do not overlap"
            )
        else:
            rate_hz = float(_text(stream["info"], "nominal_srate"))
            add_stream(signal, columns, stamps_s, rate_hz, clock)
    others = signal.streams or signal.lines or asked or any(map(MARKER.match, signal.channels))
    if apart and not others:
        raise InputError(f"{apart[0]}. Record both streams with one LabRecorder.")
    signal.notes += apart


def _columns(stream: Stream, title: str) -> dict[str, Array]:
    """Each channel's values, as STREAM or, among several, as STREAM/CHANNEL."""
    series = stream["time_series"]
    values = np.array(series, object) if isinstance(series, list) else series
    if values.shape[1] == 1:
        return {title: values[:, 0]}
    labels = [_text(channel, "label") for channel in _channels(stream)] or [""] * values.shape[1]
    return {
        f"{title}/{label if label and labels.count(label) == 1 else column + 1}": values[:, column]
        for column, label in enumerate(labels)
    }


def _load(path: Path, notes: list[str]) -> list[Stream]:
    with path.open("rb") as opened:
        is_packed = opened.peek(2)[:2] == b"\x1f\x8b"
        file: BinaryIO = _unpacked(path, notes) if is_packed else opened
        size = file.seek(0, io.SEEK_END)
        file.seek(0)
        whole_bytes = _whole_chunks(file, size)
        file.seek(0)
        if whole_bytes < size:
            notes += [_CUT_SHORT] * (_CUT_SHORT not in notes)
            file = io.BytesIO(file.read(whole_bytes))
        return _parse(file, notes)


def _unpacked(path: Path, notes: list[str]) -> io.BytesIO:
    content = io.BytesIO()
    try:
        with gzip.open(path) as file:
            while block := file.read1(2**20):
                if content.tell() + len(block) > MAX_UNPACKED_BYTES:
                    raise InputError(
                        f"it unpacks to over {MAX_UNPACKED_BYTES:,} bytes, which is the limit. "
                        "Unpack it with gzip, and give the result the ending .xdf."
                    )
                content.write(block)
    except EOFError:
        notes.append(_CUT_SHORT)
    except (gzip.BadGzipFile, zlib.error) as error:
        # Unlike a missing end, a wrong bit may have changed any sample before it was noticed.
        raise InputError(f"its compressed data are damaged ({error}); copy it again") from None
    return content


def _parse(source: BinaryIO, notes: list[str]) -> list[Stream]:
    import pyxdf

    faults = _Faults()
    log = logging.getLogger("pyxdf")
    propagates, log.propagate = log.propagate, False
    log.addHandler(faults)
    try:
        # Its own smoothing would spread a gap of under two seconds over the whole recording.
        streams: list[Stream] = pyxdf.load_xdf(source, dejitter_timestamps=False)[0]
    finally:
        log.removeHandler(faults)
        log.propagate = propagates
    if faults.seen:
        notes.append("parts of the file are damaged and were skipped")
    return streams


class _Faults(logging.Handler):
    seen = False

    def emit(self, record: logging.LogRecord) -> None:
        self.seen |= record.levelno >= logging.ERROR


def _whole_chunks(file: BinaryIO, size: int) -> int:
    """Where the sound chunks end. pyxdf takes memory for whatever counts a damaged one claims."""
    if file.read(4) != b"XDF:":
        raise InputError("it is not XDF: it does not start with that word")
    while (start := file.tell()) < size:
        length = _count(file)
        end = file.tell() + length
        tag = int.from_bytes(file.read(2), "little")
        if length < 2 or end > size:
            return start
        body = file.read(4 if tag == _SAMPLES else min(length, 4096))
        if tag == _SAMPLES and not 0 <= _count(file) <= length:
            return start
        if (digits := body.partition(b"<channel_count>")[2].partition(b"<")[0]).strip():
            check_size(max(int(digits), 1), 1)
        file.seek(end)
    return size


def _count(file: BinaryIO) -> int:
    n_bytes = int.from_bytes(file.read(1), "little")
    return int.from_bytes(file.read(n_bytes), "little") if n_bytes in (1, 4, 8) else -1


def _text(element: Any, key: str) -> str:
    return str(((element or {}).get(key) or [""])[0] or "").strip()


def _holds_markers(stream: Stream) -> bool:
    kind, rate = (_text(stream["info"], key) for key in ("type", "nominal_srate"))
    if MARKER.match(kind) or isinstance(series := stream["time_series"], list):
        return True
    # Gaze and heart beats come at no fixed rate either, but not as whole numbers.
    return not float(rate) and bool((np.nan_to_num(series) % 1 == 0).all(axis=0).any())


def _eeg_stream(
    streams: list[Stream], empty: list[str], reading: ReadOptions, notes: list[str]
) -> Stream:
    """The only one of the type EEG; among several, the one with the channels asked for."""
    numeric = [stream for stream in streams if not isinstance(stream["time_series"], list)]
    found = [stream for stream in numeric if _text(stream["info"], "type").casefold() == "eeg"]
    if not found and not empty:
        found = [stream for stream in numeric if not _holds_markers(stream)]
    if not found:
        raise InputError(
            f"it has no EEG stream with samples. Empty: {listed(empty)}. "
            f"Others: {listed(_text(stream['info'], 'name') for stream in streams)}."
        )
    wanted = {name.casefold() for name in reading.channels}

    def labels(stream: Stream) -> set[str]:
        return {_text(channel, "label").casefold() for channel in _channels(stream)}

    best = max(found, key=lambda s: (len(wanted & labels(s)), s["time_series"].size))
    if len(found) > 1:
        names = listed(_text(stream["info"], "name") for stream in found)
        differ = any(labels(stream) - labels(best) for stream in found)
        hint = "; --channels chooses another by its channels" * differ
        notes.append(f"of the streams {names}, {_text(best['info'], 'name')} is read{hint}")
    return best


def _channels(stream: Stream) -> list[Any]:
    element = stream["info"]
    for key in ("desc", "channels"):
        element = (element.get(key) or [None])[0] or {}
    described = element.get("channel") or []
    return described if len(described) == len(stream["time_series"][0]) else []
