"""The speller recordings of Guger et al.: a MAT file a subject, with two runs."""

from pathlib import Path, PurePosixPath

import numpy as np
from numpy.typing import NDArray

from p300bench import Dataset, Recording, Session
from p300bench_datasets._paradigms import Stimuli, rows_first, speller
from p300bench_datasets._real.manifest import downloads
from p300bench_datasets._real.runs import join, onsets_of

CHANNELS = ("Fz", "Cz", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
RATE_HZ = 256.0
TRANSIENT_S = 5.0  # the recording's filter starts at tens of mV
BROKEN_UV = 2000.0
EEG_ROWS, CODE_ROW, TARGET_ROW = slice(1, 9), 9, 10


def sessions() -> list[Session]:
    files = {int(PurePosixPath(file.path).stem[1:]): file for file in downloads("guger-speller")}
    return [Session(f"s{number}", "1", load, (files[number],)) for number in sorted(files)]


def load(path: Path) -> Recording:
    from scipy.io import loadmat

    subject = loadmat(path, simplify_cells=True)[path.stem]
    start = round(TRANSIENT_S * RATE_HZ)
    runs, codes = [], []
    for table in (subject["train"], subject["test"]):
        onsets = onsets_of(table[CODE_ROW])
        onsets = onsets[onsets >= start]
        stimuli = Stimuli((onsets - start) / RATE_HZ, table[TARGET_ROW, onsets] != 0)
        runs.append((table[EEG_ROWS, start:], stimuli))
        codes.append(table[CODE_ROW, onsets])
    joined = join(runs, RATE_HZ)
    events = speller(joined.stimuli, target=True, code=_codes(np.concatenate(codes)), grid=(6, 6))
    notes = _broken_channels(joined.data)
    return Recording(joined.data, RATE_HZ, CHANNELS, events, breaks=joined.breaks, notes=notes)


def _codes(stored: NDArray[np.float64]) -> NDArray[np.int64] | None:
    """Twelve codes are the columns and then the rows; 36 are single characters."""
    seen, index = np.unique(stored, return_inverse=True)
    if len(seen) == 12:
        return rows_first(index + 1)
    return index + 1 if len(seen) == 36 else None


def _broken_channels(data_uv: NDArray[np.floating]) -> tuple[str, ...]:
    """They stay, so that every subject has the same channels."""
    broken = ", ".join(np.array(CHANNELS)[np.abs(data_uv).max(axis=1) > BROKEN_UV])
    note = f"broken channels, which pass {BROKEN_UV / 1000:g} mV, are used as stored: {broken}"
    return (note,) if broken else ()


DATASET = Dataset(
    "guger-speller",
    sessions,
    summary="6x6 speller with fast flashes, 10 subjects, 8 channels at 256 Hz",
    paradigm="speller",
    citation="Guger et al. 2009, Neurosci. Lett. 462:94; BNCI Horizon 2020, set 003-2015",
)
