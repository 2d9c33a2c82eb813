"""What single-trial scores are worth in a speller, whatever its layout."""

import math
from typing import NamedTuple

import numpy as np

from p300bench._model.arrays import Bools, Floats, Ints
from p300bench._model.entries import Scored
from p300bench._model.recording import Events

DEFAULT_PAUSE_S = 4.0


class Spelling(NamedTuple):
    """After 1, 2, ... repetitions.

    Attributes:
        recorded_pause_s: Between characters. If None, the bits count DEFAULT_PAUSE_S.
    """

    characters_right: Floats
    bits_per_minute: Floats
    recorded_pause_s: float | None


def spelling(scored: Scored) -> Spelling | None:
    """Pick the symbol whose flashes have the highest summed score. None if the layout is unknown.

    The curves end at the last repetition that at least half of the tested characters have.
    """
    events, lit = scored.events, scored.events.flashes()
    if events.character is None or lit is None:
        return None
    character = np.unique(events.character, return_inverse=True)[1]
    code, n_codes = codes_of(events, lit)
    repetition = _earlier_alike(character * n_codes + code)
    shape = (character.max() + 1, repetition.max() + 1)
    slot = character * shape[1] + repetition
    wanted = attended(events.labels, lit, character)
    complete = np.bincount(slot, minlength=shape[0] * shape[1]).reshape(shape) == n_codes
    complete &= wanted.any(axis=1, keepdims=True)
    n_complete = complete.sum(axis=0)
    if not n_complete.any():
        return None

    def mean(values: Floats) -> Floats:
        kept = n_complete * 2 >= n_complete[0]
        return np.sum(values * complete, axis=0)[kept] / n_complete[kept]

    sums = _summed_by_symbol(scored.detections.score, lit, slot, complete.size)
    accuracy = mean(_chance_of_picking(sums.reshape(*shape, -1).cumsum(axis=1), wanted))
    n_flashes = np.zeros(complete.size)  # in a random order, a repetition takes more than n_codes
    np.maximum.at(n_flashes, slot, _earlier_alike(character) + 1)
    flash_s, pause_s = flash_interval_s(events), recorded_pause_s(events)
    seconds = mean(n_flashes.reshape(shape)) * flash_s
    seconds += DEFAULT_PAUSE_S if pause_s is None else pause_s
    return Spelling(accuracy, bits(accuracy, lit.shape[1]) * 60 / seconds, pause_s)


def bits(accuracy: Floats, n_symbols: int) -> Floats:
    """Wolpaw's bits a selection; none at or below chance."""
    right = np.clip(accuracy, 1 / n_symbols, 1)
    each_wrong = np.where(right < 1, (1 - right) / max(n_symbols - 1, 1), 1)
    return np.maximum(np.log2(n_symbols * right**right * each_wrong ** (1 - right)), 0)


def codes_of(events: Events, lit: Bools) -> tuple[Ints, int]:
    """Each flash's code from 0, and the number of codes. Without codes, each pattern is one."""
    if events.code is not None and events.lit is None and events.grid:
        return events.code - 1, sum(events.grid)
    kinds, code = np.unique(
        lit if events.code is None else events.code, axis=0, return_inverse=True
    )
    return code.ravel(), len(kinds)


def round_length(events: Events, lit: Bools) -> int:
    """As many flashes as there are codes. Groups that never recur light each symbol about twice."""
    n_codes = codes_of(events, lit)[1]
    is_random = events.code is None and n_codes > lit.shape[1]
    return math.ceil(2 / lit.mean()) if is_random else n_codes


def attended(labels: Bools, lit: Bools, character: Ints) -> Bools:
    """(characters, symbols): the one symbol that the targets lit and no other flash did, if any."""
    n_characters = character.max() + 1
    ones = np.ones(len(labels))
    fits = _summed_by_symbol(ones, lit != labels[:, None], character, n_characters) == 0
    return fits & (fits.sum(axis=1, keepdims=True) == 1)


def flash_interval_s(events: Events) -> float:
    """The median time between a character's flashes, or NaN."""
    if events.onset_s is None or events.character is None:
        return np.nan
    gaps_s = np.diff(events.onset_s)[np.diff(events.character) == 0]
    return float(np.median(gaps_s) if len(gaps_s) else 0.0) or np.nan


def recorded_pause_s(events: Events) -> float | None:
    """The median time without flashes between successive characters of one run."""
    if events.onset_s is None or events.character is None:
        return None
    follows = np.diff(events.character) == 1
    if events.run is not None:
        follows &= np.diff(events.run) == 0
    pauses_s = np.diff(events.onset_s)[follows] - flash_interval_s(events)
    return max(float(np.median(pauses_s)), 0.0) if np.isfinite(pauses_s).any() else None


def _earlier_alike(values: Ints) -> Ints:
    """For each element, how many before it are equal to it."""
    order = np.argsort(values, kind="stable")
    counts = np.empty_like(order)
    counts[order] = np.arange(len(values)) - values[order].searchsorted(values[order])
    return counts


def _summed_by_symbol(values: Floats, lit: Bools, group: Ints, n_groups: int) -> Floats:
    flash, symbol = np.nonzero(lit)
    size = n_groups * lit.shape[1]
    sums = np.bincount(group[flash] * lit.shape[1] + symbol, values[flash], minlength=size)
    return sums.astype(float, copy=False).reshape(n_groups, -1)


def _chance_of_picking(sums: Floats, wanted: Bools) -> Floats:
    """(characters, repetitions). Sums that are equal but for rounding share the credit."""
    best = sums >= sums.max(axis=2, keepdims=True) - 1e-13 * np.abs(sums).max(axis=2, keepdims=True)
    return np.sum(best & wanted[:, None], axis=2) / best.sum(axis=2)
