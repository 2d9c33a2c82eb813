"""The channels of an XDF marker stream, on the clock of the EEG."""

from collections import Counter
from itertools import pairwise

import numpy as np

from p300bench_datasets._files.clean.clock import Clock
from p300bench_datasets._files.label.marker_names import number_of, spelled
from p300bench_datasets._files.signal import Array, Line, Signal, marker_table

_SLOWEST_LINE_HZ = 20.0  # below it, each sample may be a stimulus
_LONGEST_DELAY_S = 10.0
_NEARLY_ALL = 0.9


def add_stream(
    signal: Signal, columns: dict[str, Array], stamps_s: Array, rate_hz: float, clock: Clock
) -> None:
    """A stream with a steady rate gives `lines`, and any other gives `streams`."""
    samples, outside = clock.locate(stamps_s - _delays_s(columns, signal.notes))
    # Many programs state a rate for a stream that has a sample only at each stimulus.
    is_steady = rate_hz > 0 and len(stamps_s) > 0.5 * rate_hz * np.ptp(stamps_s)
    for name, values in columns.items():
        if is_steady and (rate_hz >= _SLOWEST_LINE_HZ or _mostly_rests(values)):
            signal.lines[name] = Line(values[~outside], samples[~outside].astype(int))
            if (outside[1:] & (values[1:] != values[:-1]) & ~_rests(values[1:])).any():
                signal.notes.append(f"left out markers of {name} that lie outside the signal")
        else:
            words = [spelled(value) if value == value else "" for value in values]
            rows = _events(words)
            names = [words[row] for row in rows]
            signal.streams[name] = marker_table(names, samples[rows], lost=outside[rows])


def _rests(values: Array) -> Array:
    return np.isin(values, ["", "0"]) if values.dtype == object else np.nan_to_num(values) == 0


def _mostly_rests(values: Array) -> bool:
    return bool(_rests(values).mean() > 0.5)


def _delays_s(columns: dict[str, Array], notes: list[str]) -> Array | float:
    """Emotiv's markers say when the stimulus came, and when they were sent and so stamped."""
    named = {name.rpartition("/")[2].casefold(): values for name, values in columns.items()}
    came_s, sent_s = named.get("markertime"), named.get("currenttime")
    if came_s is None or sent_s is None or came_s.dtype != np.float64 or came_s.max() > 1e10:
        return 0.0  # absent, too coarse, or not in seconds
    delays_s = sent_s - came_s
    if not (np.abs(delays_s) < _LONGEST_DELAY_S).all():
        return 0.0
    if (usual_ms := 1000 * np.median(delays_s)) >= 1:
        notes.append(f"markers are put at their MarkerTime, {usual_ms:.0f} ms before their sending")
    return delays_s


def _events(words: list[str]) -> list[int]:
    """The rows that hold a marker. A 0 is one, unless it is the reset that follows every code."""
    rows = [row for row, word in enumerate(words) if word]
    zeros = {word for word in set(words) if number_of(word) == 0}
    filled = [words[row] for row in rows]
    codes = Counter(word for word in filled if word not in zeros)
    ended = Counter(one for one, then in pairwise(filled) if then in zeros and one not in zeros)
    n_zeros = len(filled) - codes.total()
    # A start or an end needs no reset, and a 0 may come before the first code.
    each_ends = all(ended[code] >= _NEARLY_ALL * n for code, n in codes.items() if n > 2)
    resets = each_ends and ended.total() >= max(2, _NEARLY_ALL * (n_zeros - 1))
    return [row for row in rows if not (resets and words[row] in zeros)]
