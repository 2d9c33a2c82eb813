"""The BCI2000 project's sample speller runs, labelled by their own states."""

from pathlib import Path

import numpy as np

from p300bench import Dataset, Recording, Session
from p300bench_datasets._bci2000 import read_bci2000
from p300bench_datasets._paradigms import Stimuli, speller
from p300bench_datasets._real.manifest import downloads
from p300bench_datasets._real.runs import join


def sessions() -> list[Session]:
    return [Session("1", "1", load, tuple(downloads("bci2000-sample")))]


def load(*paths: Path) -> Recording:
    runs = [read_bci2000(path) for path in paths]
    tables = [run.events() for run in runs]
    first = runs[0]
    joined = join(
        [(run.data, Stimuli(t.onset_s, t.labels)) for run, t in zip(runs, tables, strict=True)],
        first.rate_hz,
    )
    code = np.concatenate([np.asarray(table.code) for table in tables])
    events = speller(joined.stimuli, target=True, code=code, grid=first.grid, symbols=first.symbols)
    return Recording(joined.data, first.rate_hz, first.channels, events, breaks=joined.breaks)


DATASET = Dataset(
    "bci2000-sample",
    sessions,
    summary="6x6 speller, 1 subject, 8 channels at 256 Hz",
    paradigm="speller",
    citation="Sample files of BCI2000; Schalk et al. 2004, IEEE Trans. Biomed. Eng. 51(6):1034",
    licence="GPL-3.0 (the repository)",
)
