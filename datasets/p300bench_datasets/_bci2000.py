"""Read BCI2000 `.dat` files of formats 1.0 and 1.1.

A text header defines states and parameters. Then each sample holds every channel's value and a
state vector, all little-endian. The header's `SubjectName` is discarded before anything is parsed.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from p300bench import Events, InputError
from p300bench_datasets._bci2000_header import Header, read_header
from p300bench_datasets._paradigms import Stimuli, oddball, speller

MAX_VALUES = 500_000_000
_SWITCHES = {"Flashing", "StimulusBegin"}


@dataclass(frozen=True, eq=False)
class Bci2000:
    """One run.

    Attributes:
        data: (channels, samples) in microvolts. A float32 file may hold NaN.
        grid: The speller's numbers of rows and columns; None for other tasks.
        symbols: What its cells show, row by row, if the header says.
        states: Each state's first bit and length in `state_vectors`, which is (samples, bytes).
    """

    path: Path
    data: NDArray[np.float64]
    rate_hz: float
    channels: tuple[str, ...]
    grid: tuple[int, int] | None
    symbols: tuple[str, ...] | None
    states: Mapping[str, tuple[int, int]]
    state_vectors: NDArray[np.uint8]
    warnings: tuple[str, ...]

    def state(self, name: str) -> NDArray[np.int64]:
        """A state's value at each sample."""
        if name not in self.states:
            raise InputError(
                f"{self.path} has no state {name}, which P3Speller and StimulusPresentation "
                f"record; its states are {', '.join(self.states) or 'none'}"
            )
        first_bit, n_bits = self.states[name]
        values = np.zeros(len(self.state_vectors), np.int64)
        for bit in range(n_bits):
            byte, shift = divmod(first_bit + bit, 8)
            values |= (self.state_vectors[:, byte] >> shift & 1).astype(np.int64) << bit
        return values

    def onsets(self) -> NDArray[np.intp]:
        """The first sample of each stimulus."""
        names = ["StimulusCode", *{"StimulusBegin"} & self.states.keys()]
        states = {name: self.state(name) for name in names}
        return onsets_among(states) if states["StimulusCode"].any() else np.empty(0, np.intp)

    def events(self) -> Events:
        """Trials labelled by `StimulusType`; for a speller, with their characters and codes."""
        onsets = self.onsets()
        attended = self.state("StimulusType")[onsets] != 0
        if not attended.any():
            raise InputError(
                f"{self.path}: StimulusType marks none of its {len(onsets)} stimuli as a target, "
                "as in free spelling. Use a run in copy mode, or name the target's StimulusCode."
            )
        stimuli = Stimuli(onsets / self.rate_hz, attended)
        events = speller(
            stimuli,
            target=True,
            code=self.state("StimulusCode")[onsets],
            character=self.characters(onsets),
            grid=self.grid or (0, 0),  # without a matrix, no code is a row or a column
            symbols=self.symbols,
        )
        return events if self.grid or events.lit is not None else oddball(stimuli, target=True)

    def characters(self, onsets: NDArray[np.intp]) -> NDArray[np.int64] | None:
        names = {"PhaseInSequence"} & self.states.keys()
        return characters_of({name: self.state(name) for name in names}, onsets)


def onsets_among(states: Mapping[str, NDArray[Any]]) -> NDArray[np.intp]:
    """The first sample of each stimulus, from whichever states are in use."""
    used = {name: values for name, values in states.items() if values.any()}
    rises = {name: np.diff(used[name], prepend=0) > 0 for name in used.keys() & _SWITCHES}
    if (code := used.get("StimulusCode")) is None:
        return np.flatnonzero(rises.get("Flashing", rises.get("StimulusBegin", False)))
    # StimulusBegin alone shows a stimulus that is repeated without a gap.
    begins = (np.diff(code, prepend=0) != 0) | rises.get("StimulusBegin", False)
    return np.flatnonzero(rises.get("Flashing", begins) & (code != 0))


def characters_of(
    states: Mapping[str, NDArray[Any]], onsets: NDArray[np.intp]
) -> NDArray[np.int64] | None:
    """A number for each flash's character: `PhaseInSequence` is 2 while its flashes last."""
    if "PhaseInSequence" not in states:
        return None
    flashing = states["PhaseInSequence"] == 2
    return np.cumsum(~flashing)[onsets] if flashing[onsets].all() else None


def is_bci2000(path: Path) -> bool:
    with path.open("rb") as file:
        return re.match(rb"\s*(BCI2000V|HeaderLen)=", file.read(64)) is not None


def read_bci2000(path: Path) -> Bci2000:
    """Raises `InputError` for whatever is wrong with the file."""
    try:
        header = _header(path)
        samples, warnings = _samples(path, header)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    with np.errstate(invalid="ignore", over="ignore"):
        data = samples["signal"].T.astype(np.float64, order="C")
        data -= np.array(header.offsets)[:, None]
        data *= np.array(header.gains_uv)[:, None]
    return Bci2000(
        path,
        data,
        header.rate_hz,
        header.channels,
        header.grid,
        header.symbols,
        header.states,
        samples["states"].copy(),
        (*header.warnings, *warnings),
    )


def _header(path: Path) -> Header:
    try:
        return read_header(path)
    except InputError as error:
        raise InputError(
            f"cannot read {path} as a BCI2000 file: {error}. Check that it is one, and whole."
        ) from None


def _samples(path: Path, header: Header) -> tuple[NDArray[np.void], tuple[str, ...]]:
    n_channels = len(header.channels)
    sample = np.dtype(
        [("signal", header.dtype, (n_channels,)), ("states", np.uint8, (header.state_bytes,))]
    )
    n_samples, rest = divmod(path.stat().st_size - header.size_bytes, sample.itemsize)
    if n_samples == 0:
        raise InputError(f"{path} has a header and no signal. Leave this run out.")
    if n_samples * max(n_channels, sample.itemsize // 8) > MAX_VALUES:
        raise InputError(
            f"{path}: {n_samples:,} samples of {n_channels} channels pass the limit of "
            f"{MAX_VALUES:,} values. Use shorter runs."
        )
    cut_short = f"the signal is cut short; its first {n_samples / header.rate_hz:.1f} s are used"
    warnings = (cut_short,) if rest or n_samples % header.block_samples else ()
    return np.fromfile(path, sample, n_samples, offset=header.size_bytes), warnings
