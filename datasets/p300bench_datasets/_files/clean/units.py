"""Bring a signal to microvolts, whether its unit is stated rightly, wrongly or not at all."""

import numpy as np

from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.names import microvolts_in
from p300bench_datasets._files.signal import Array, Signal

_NAMES = {1.0: "microvolts", 1e3: "millivolts", 1e6: "volts", 1e-3: "nanovolts"}

# The median change of scalp EEG within 0.1 s, in microvolts. That lag cancels offsets, most drift,
# and mains hum at both 50 and 60 Hz. USUAL spans a factor of 1000, so exactly one unit fits it.
LAG_S = 0.1
USUAL = (0.3, 300.0)
CREDIBLE = (0.1, 500.0)
_MOST_SAMPLES = 20_000


def to_microvolts(signal: Signal, given: str) -> Array:
    """`given` is obeyed, and the file's unit unless the amplitude rules it out. Gives the gains."""
    units = [given] * len(signal.channels) if given else signal.units
    common, gains = _common_gain(units), stated_gains(units or [""] * len(signal.channels))
    levels = _levels(signal) * gains
    if levels.any():
        level = float(np.median(levels[levels > 0]))
        if common is None or not CREDIBLE[0] <= level <= CREDIBLE[1]:
            gains *= _correction(signal, level, common, obey=bool(given))
        odd = (levels > 200 * level) | ((levels > 0) & (levels < level / 200))
        if odd.any():
            signal.notes.append(
                f"the amplitude of {listed(np.array(signal.channels)[odd])} is over 200 times "
                "larger or smaller than the others'; choose the EEG with --channels"
            )
    with np.errstate(over="ignore", invalid="ignore"):  # what overflows counts as missing
        signal.data = _scaled(signal.data, gains)
    return gains


def _scaled(data: Array, gains: Array) -> Array:
    """In single precision, and in place if it is so already."""
    in_place = data.dtype == np.float32 and data.flags.c_contiguous and data.flags.writeable
    scaled = data if in_place else np.empty(data.shape, np.float32)
    if in_place and (gains == 1).all():
        return scaled
    if in_place and (gains.astype(np.float32) == gains).all():
        gains = gains.astype(np.float32)  # the same products, sooner
    np.multiply(data, gains[:, None], out=scaled, casting="unsafe")
    return scaled


def stated_gains(units: list[str]) -> Array:
    """Microvolts in each unit. One that is not stated is taken to be like most of the others."""
    common = _common_gain(units) or 1.0
    return np.array([microvolts_in(unit) or common for unit in units])


def _common_gain(units: list[str]) -> float | None:
    stated = [microvolts_in(unit) for unit in units]
    return max(filter(None, stated), key=stated.count, default=None)


def _correction(signal: Signal, level: float, stated: float | None, obey: bool) -> float:
    candidates = [gain for gain in _NAMES if stated or gain >= 1]  # large numbers may be counts
    fitting = [g for g in candidates if USUAL[0] <= level * g / (stated or 1) < USUAL[1]]
    claim = f"the unit is stated as {_NAMES[stated]}" if stated else "no unit is stated"
    if obey:
        signal.notes.append(
            f"{claim}, which makes the signal change by {level:.2g} µV in {LAG_S} s; "
            "EEG changes by about 1 to 100 µV. Check --unit."
        )
    elif fitting:
        signal.notes.append(
            f"{claim}; judging by the amplitude, it is read as {_NAMES[fitting[0]]} "
            "(--unit overrides this)"
        )
        return fitting[0] / (stated or 1)
    else:
        signal.microvolts = False
        signal.notes.append(
            f"{claim}, and the amplitude fits no unit, so no limit in microvolts applies "
            "(--unit overrides this)"
        )
    return 1.0


def _levels(signal: Signal) -> Array:
    """Each channel's median change within the lag; 0 for a flat one."""
    n_samples = signal.data.shape[-1]
    lag = min(max(1, round(LAG_S * signal.rate_hz)), n_samples - 1)
    step = max(1, signal.data[..., 0, :].size // _MOST_SAMPLES)
    levels = []
    for row in np.moveaxis(signal.data, -2, 0):
        with np.errstate(over="ignore", invalid="ignore"):
            change = row[..., lag::step].astype(float) - row[..., : n_samples - lag : step]
        moving = np.abs(change[np.isfinite(change) & (change != 0)])
        levels.append(np.median(moving) if moving.size else 0.0)
    return np.array(levels)
