"""Part the bits of a trigger port among the amplifier and the devices that share it."""

import numpy as np

from p300bench_datasets._files.messages import listed
from p300bench_datasets._files.signal import Array

_CODE_BITS = 0xFFFF  # above them, BioSemi's Status holds the amplifier's own flags
_WIDTHS = (8, 7, 6, 5, 4)  # of the lower device, the most usual first


def without_flags(status: Array) -> Array:
    """BioSemi's Status without the amplifier's flags and the loose lines, which stay high."""
    codes = status & _CODE_BITS
    return np.asarray(codes & ~np.bitwise_and.reduce(codes))


def by_device(
    label: str, values: Array, starts: Array, settling: int, notes: list[str]
) -> list[Array]:
    """Each device's share of the `values`, which the line takes at the samples `starts`."""
    if values.dtype.kind not in "iuf" or not (np.abs(values) < 2**32).all() or (values % 1).any():
        return [values]
    codes = values.astype(np.int64)
    if label.casefold() == "status" and np.mean(np.abs(codes) > _CODE_BITS) > 0.9:
        codes = without_flags(codes)
    for width in _WIDTHS if codes.min() >= 0 else ():
        low = codes % 2**width
        if _are_two_devices(low, codes - low, starts, settling):
            folded = np.unique(codes[(low > 0) & (codes > low)])
            notes.append(
                f"{label} has a second device on the bits from {2**width} up, whose markers are "
                f"counted apart: read {listed(f'{code} as {code % 2**width}' for code in folded)}"
            )
            return [low, codes - low]
    return [codes]


def _are_two_devices(low: Array, high: Array, starts: Array, settling: int) -> bool:
    """The bits of one code switch together. Those of two devices overlap by chance."""
    mixed = np.flatnonzero((low > 0) & (high > 0))
    low_moves, high_moves = (np.flatnonzero(np.diff(part)) + 1 for part in (low, high))
    if not (len(mixed) and len(low_moves) and len(high_moves)):
        return False
    if np.mean(low[low_moves] == 0) < 0.4:
        return False

    def near(moves: Array) -> Array:
        first = np.searchsorted(starts[moves], starts - settling)
        return np.searchsorted(starts[moves], starts + settling, side="right") > first

    together = np.r_[near(low_moves) & near(high_moves), False]
    return bool(np.mean(together[mixed] | together[mixed + 1]) <= 0.5)
