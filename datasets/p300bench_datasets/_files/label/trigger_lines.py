"""Find markers in a channel or column that holds a code at every sample."""

import re

import numpy as np
import pandas as pd

from p300bench_datasets._files.label.marker_names import number_of, spelled
from p300bench_datasets._files.label.trigger_bits import by_device
from p300bench_datasets._files.messages import counted
from p300bench_datasets._files.signal import Array, marker_table, merged

_SEVERAL = re.compile(r"\d+(\s*[:;|+ ]\s*\d+)+")
_SETTLING_S = 0.002  # the lines of a port do not all switch at once


def onsets(label: str, values: Array, rate_hz: float, notes: list[str]) -> pd.DataFrame:
    """A code that is held for many samples is one marker."""
    settling = max(1, round(_SETTLING_S * rate_hz))
    starts = np.flatnonzero(np.r_[True, values[1:] != values[:-1]])
    parts = by_device(label, values[starts], starts, settling, notes)
    return merged([_markers(label, part, starts, len(values), settling, notes) for part in parts])


def _markers(
    label: str, values: Array, starts: Array, n_samples: int, settling: int, notes: list[str]
) -> pd.DataFrame:
    index, levels = pd.factorize(values)
    distinct, words = pd.factorize(np.array([*map(spelled, levels), ""], object))
    index = distinct[index]  # missing values, at -1, get the last word
    is_new = np.diff(index, prepend=-1) != 0
    starts, names = starts[is_new], words[index[is_new]]
    lengths = np.diff(starts, append=n_samples)
    if _idles_high(names, lengths):
        notes.append(f"{label} rests at {names[0]}; each drop to 0 is read as that marker")
        names = np.where(names == "0", names[0], "0").astype(object)
        return marker_table(names[1::2], starts[1::2])
    on = _are_codes(label, names, lengths, notes)
    if not on.any() or len(starts) == 1:
        return marker_table()
    if (passing := _passing(on, lengths, settling)).any():
        notes.append(f"{label}: ignored {counted(passing.sum(), 'code')} while its lines settled")
        # A code begins with the first of the passing ones that lead to it.
        starts = starts[np.r_[0, np.flatnonzero(~passing)[:-1] + 1]]
        names, on = names[~passing], on[~passing]
        is_new = np.r_[True, names[1:] != names[:-1]]
        starts, names, on = starts[is_new], names[is_new], on[is_new]
    if np.quantile(lengths, 0.75) > 2 and np.r_[on[1:], False][on].mean() > 0.5:
        notes.append(
            f"{label} does not return to 0 between markers, so a stimulus that repeats the "
            "code before it cannot be seen. Check the counts."
        )
    pairs = [
        (part, start)
        for name, start in zip(names[on], starts[on], strict=True)
        for part in (re.findall(r"\d+", name) if _SEVERAL.fullmatch(name) else [name])
    ]
    return marker_table([name for name, _ in pairs], [start for _, start in pairs])


def _idles_high(names: Array, lengths: Array) -> bool:
    """A pin with a pull-up resistor: it starts high, and is high for longest."""
    if len(names) < 5 or set(names[1::2]) != {"0"} or len(set(names[::2])) > 1:
        return False
    is_code = (number_of(names[0]) or 0) > 0
    return is_code and lengths.argmax() % 2 == 0 and lengths[::2].sum() > lengths[1::2].sum()


def _passing(on: Array, lengths: Array, settling: int) -> Array:
    """The brief codes at the edges of one that is held."""
    burst = np.cumsum(~on)  # codes without a rest between them
    longest = np.zeros(burst[-1] + 1, int)
    np.maximum.at(longest, burst[on], lengths[on])
    bursts = longest[longest > 0]
    usual = np.median(bursts) if len(bursts) > 2 else np.quantile(lengths[on], 0.75)
    brief = min(settling, np.ceil(usual / 2) - 1)
    return np.asarray(on & (lengths <= brief) & (longest[burst] > brief))


def _are_codes(label: str, names: Array, lengths: Array, notes: list[str]) -> Array:
    """Which stretches are not rest. Rest is 0, nothing, or whatever lies between all the others."""
    zeros = {name for name in set(names) if number_of(name) == 0}
    is_zero = np.array([name in zeros for name in names], bool)
    on = ~is_zero & (names != "") & (names != "False")
    words, counts = np.unique(names.astype(str), return_counts=True)
    is_usual = names == words[counts.argmax()]
    if len(names) < 5 or is_usual.mean() < 0.45 or lengths[is_usual].sum() < lengths.sum() / 2:
        return on
    if on[is_usual].all():
        notes.append(
            f"{label} does not return to 0 between markers; {names[is_usual][0]} is taken for rest"
        )
    on &= ~is_usual
    if is_zero.any() and on.any() and not is_zero[is_usual].any():
        # Amid another rest, a 0 that comes as the codes do is a code; one that ends them is not.
        alone = is_zero & np.r_[False, is_usual[:-1]] & (lengths <= lengths[on].max())
        on |= alone if alone.sum() > 0.9 * is_zero.sum() else False
    return on
