"""XDF, as LabRecorder writes it: one stream of EEG, and any number of streams of markers."""

import io
import logging
from pathlib import Path
from typing import Any

from p300bench import InputError
from p300bench_datasets._files.clean.clock import Clock, fit_clock, real_rate
from p300bench_datasets._files.label.marker_names import number_of, spelled
from p300bench_datasets._files.label.trigger_lines import from_channels
from p300bench_datasets._files.messages import library, listed
from p300bench_datasets._files.names import MARKER
from p300bench_datasets._files.options import Reading
from p300bench_datasets._files.signal import Signal, check_size, marker_table, merged

_SAMPLES = 3  # the tag of a chunk of samples

Stream = dict[str, Any]


def read(path: Path, reading: Reading) -> Signal:
    notes: list[str] = []
    with library("XDF"):
        streams = _load(path, notes)
        if empty := [_text(s["info"], "name") for s in streams if not len(s["time_stamps"])]:
            notes.append(f"empty streams: {listed(empty)}")
        streams = [stream for stream in streams if len(stream["time_stamps"])]
        eeg = _eeg_stream(streams, empty, reading, notes)
        described = _channels(eeg)
        nominal_hz = float(_text(eeg["info"], "nominal_srate"))
        events = [stream for stream in streams if stream is not eeg and _holds_markers(stream)]
    data, names = eeg["time_series"].T, [_text(channel, "label") for channel in described]
    check_size(*data.shape)
    clock = fit_clock(eeg["time_stamps"])
    tables = [_markers(stream, eeg, clock, len(events) > 1, notes) for stream in events]
    markers = merged(tables)
    apart = [note for note in notes if note.endswith("do not overlap")]
    if apart and markers.empty and not any(map(MARKER.match, names)):
        raise InputError(f"{apart[0]}. Record both streams with one LabRecorder.")
    kinds = [_text(channel, "type").casefold() for channel in described]
    signal = Signal(
        data,
        real_rate(clock.rate_hz, nominal_hz, notes),
        names if any(names) else [],
        markers,
        units=[_text(channel, "unit") for channel in described],
        not_eeg={row for row, kind in enumerate(kinds) if kind != "eeg" and "eeg" in kinds},
        gaps=clock.gaps,
        notes=notes,
    )
    return signal


def _load(path: Path, notes: list[str]) -> list[Stream]:
    import pyxdf

    whole_bytes = _whole_chunks(path)
    source: Any = path
    if whole_bytes < path.stat().st_size:
        notes.append("the file is cut short or damaged; what comes before that is used")
        with path.open("rb") as file:
            source = io.BytesIO(file.read(whole_bytes))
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


def _whole_chunks(path: Path) -> int:
    """Where the sound chunks end. pyxdf takes memory for whatever counts a damaged one claims."""
    size = path.stat().st_size
    with path.open("rb") as file:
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


def _count(file: io.BufferedReader) -> int:
    n_bytes = int.from_bytes(file.read(1), "little")
    return int.from_bytes(file.read(n_bytes), "little") if n_bytes in (1, 4, 8) else -1


def _text(element: Any, key: str) -> str:
    return str(((element or {}).get(key) or [""])[0] or "").strip()


def _holds_markers(stream: Stream) -> bool:
    kind, rate = (_text(stream["info"], key) for key in ("type", "nominal_srate"))
    return bool(MARKER.match(kind)) or isinstance(stream["time_series"], list) or not float(rate)


def _eeg_stream(
    streams: list[Stream], empty: list[str], reading: Reading, notes: list[str]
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

    def merit(stream: Stream) -> tuple[int, int]:
        names = {_text(channel, "label").casefold() for channel in _channels(stream)}
        return len(wanted & names), stream["time_series"].size

    best = max(found, key=merit)
    if len(found) > 1:
        names = listed(_text(stream["info"], "name") for stream in found)
        notes.append(
            f"of the streams {names}, {_text(best['info'], 'name')} is read; "
            "--channels chooses another by its channels"
        )
    return best


def _channels(stream: Stream) -> list[Any]:
    element = stream["info"]
    for key in ("desc", "channels"):
        element = (element.get(key) or [None])[0] or {}
    described = element.get("channel") or []
    return described if len(described) == stream["time_series"].shape[1] else []


def _markers(stream: Stream, eeg: Stream, clock: Clock, prefixed: bool, notes: list[str]) -> Any:
    title, stamps_s = _text(stream["info"], "name"), stream["time_stamps"]
    if float(_text(stream["info"], "nominal_srate")) and not isinstance(
        stream["time_series"], list
    ):
        held = from_channels({title: stream["time_series"][:, 0]}, notes)
        names, stamps_s = list(held["name"]), stamps_s[held["sample"].to_numpy(int)]
    else:
        names = [spelled(sample[0]) for sample in stream["time_series"]]
    rows = [row for row, name in enumerate(names) if name and number_of(name) != 0]
    rows = rows if {number_of(name) for name in names} != {0, 1} else list(range(len(names)))
    samples, outside = clock.locate(stamps_s[rows])
    if rows and outside.all():
        notes.append(
            f"the clocks of the markers {title} ({stream['time_stamps'][0]:.1f} to "
            f"{stream['time_stamps'][-1]:.1f} s) and of the EEG ({eeg['time_stamps'][0]:.1f} to "
            f"{eeg['time_stamps'][-1]:.1f} s) do not overlap"
        )
        return marker_table()
    prefix = f"{title}/" * prefixed
    return marker_table([prefix + names[row] for row in rows], samples, lost=outside)
