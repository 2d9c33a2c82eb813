"""Turn the values of a channel into whole codes."""

import numpy as np

from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Array

_MOST_LEVELS = 64


def is_restless(values: Array) -> bool:
    """Whether it changes at most samples, as the noise of an analog input does."""
    if values.dtype.kind not in "iuf" or len(values) < 2:
        return False
    return bool(np.mean(np.abs(np.diff(values[:5000] * 1.0)) > 0) > 0.5)


def codes_of(name: str, values: Array, notes: list[str]) -> Array | None:
    """Its own whole numbers, or else its levels, numbered from the rest. None if it has neither."""
    values = np.nan_to_num(values.astype(float), posinf=0, neginf=0)
    values *= 1e6 if np.abs(values).max() < 0.1 else 1  # codes that MNE took for microvolts
    codes = values.round()
    if np.allclose(values, codes, rtol=1e-6, atol=0.05) and not is_restless(codes):
        return codes
    index = _level_of_each(values)
    if index is None:
        notes.append(f"{name} holds no whole numbers or levels, so it is not read as markers")
        return None
    counts = np.bincount(index)
    levels = np.bincount(index, values) / counts
    numbers = levels.round()
    if np.abs(levels - numbers).max() > 0.1 or len(set(numbers)) < len(numbers):
        order = np.argsort(np.abs(levels - levels[counts.argmax()]))
        numbers = np.argsort(order).astype(float)
        pairs = (f"{levels[level]:.3g} as {code}" for code, level in enumerate(order))
        notes.append(f"the levels of {name} are read as markers: {listed(pairs)}")
    return np.asarray(numbers[index])


def _level_of_each(values: Array) -> Array | None:
    noise, ordered = np.median(np.abs(np.diff(values))), np.unique(values)
    borders = ordered[1:][np.diff(ordered) > 2 * noise]
    if 0 < len(borders) < _MOST_LEVELS:
        index = np.searchsorted(borders, values, side="right")
        if np.bincount(index).min() > 2 or not noise:
            return index
    # Slow edges, as of a photodiode, leave no empty room between off and on.
    height = (values - ordered[0]) / (ordered[-1] - ordered[0] or 1)
    n_between = np.count_nonzero(np.abs(height - 0.5) < 0.15)
    is_on = height > 0.5
    return is_on.astype(int) if n_between < 0.3 * min(is_on.sum(), (~is_on).sum()) else None
