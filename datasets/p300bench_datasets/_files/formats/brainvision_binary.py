"""BrainVision's signal as binary numbers, read block by block into one array.

This is over twice as fast as MNE's reader, which works in double precision: see
`benchmarks/full_cap.py reader`.
"""

from collections.abc import Sequence
from io import BufferedReader
from pathlib import Path

import numpy as np

from p300bench import InputError
from p300bench_datasets._files.signal import Array

_BLOCK_VALUES = 2**16  # stays in the processor's cache while it is transposed


def read_binary(
    path: Path, dtype: str, gains: Sequence[float], n_samples: int, *, by_channel: bool
) -> Array:
    """(channels, samples) in single precision: the stored values times their channel's gain."""
    data, scale = np.empty((len(gains), n_samples), np.float32), np.array(gains)
    with path.open("rb") as file, np.errstate(over="ignore", invalid="ignore"):
        if by_channel:
            for row in range(len(data)):
                _fill(data[row : row + 1], file, dtype, scale[row : row + 1])
        else:
            _fill(data, file, dtype, scale)
    return data


def _fill(rows: Array, file: BufferedReader, dtype: str, gains: Array) -> None:
    """From samples that each have a value for every row."""
    buffer = np.empty((_BLOCK_VALUES // len(rows), len(rows)), dtype)
    is_scaled = (gains != 1).any()
    for start in range(0, rows.shape[1], len(buffer)):
        block = buffer[: rows.shape[1] - start]
        if file.readinto(block.data) < block.nbytes:
            raise InputError(f"{Path(file.name).name} shrank while it was read; try again")
        rows[:, start : start + len(block)] = (block * gains if is_scaled else block).T
