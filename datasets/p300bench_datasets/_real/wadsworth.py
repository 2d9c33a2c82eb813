"""Six runs of BCI Competition II, set IIb: a MAT file a run, with BCI2000's states."""

from collections import defaultdict
from pathlib import Path, PurePosixPath

import numpy as np

from p300bench import Dataset, Download, Recording, Session
from p300bench_datasets._paradigms import Stimuli, rows_first, speller
from p300bench_datasets._real.manifest import downloads
from p300bench_datasets._real.runs import join, onsets_of

CHANNELS = (
    "FC5 FC3 FC1 FCz FC2 FC4 FC6 C5 C3 C1 Cz C2 C4 C6 CP5 CP3 CP1 CPz CP2 CP4 CP6 Fp1 Fpz Fp2 "
    "AF7 AF3 AFz AF4 AF8 F7 F5 F3 F1 Fz F2 F4 F6 F8 FT7 FT8 T7 T8 T9 T10 TP7 TP8 "
    "P7 P5 P3 P1 Pz P2 P4 P6 P8 PO7 PO3 POz PO4 PO8 O1 Oz O2 Iz"
)
RATE_HZ = 240.0
TEXTS = {
    "AAS010R01": "CAT",
    "AAS010R02": "DOG",
    "AAS011R01": "HAT",
    "AAS011R02": "HAT",
    "AAS012R03": "HAM",
    "AAS012R04": "PIE",
}


def sessions() -> list[Session]:
    runs: dict[str, list[Download]] = defaultdict(list)
    for file in downloads("wadsworth-sample"):
        runs[PurePosixPath(file.path).stem[4:6]].append(file)
    return [Session("A", name, load, tuple(files)) for name, files in runs.items()]


def load(*paths: Path) -> Recording:
    """The text gives the labels. `StimulusType`, which session 12 lacks, must agree with it."""
    from scipy.io import loadmat

    files = [loadmat(path, squeeze_me=True) for path in paths]
    marked = all("StimulusType" in file for file in files)
    runs, codes = [], []
    for file in files:
        onsets = onsets_of(file["Flashing"])
        markers = file["StimulusType" if marked else "StimulusCode"][onsets]
        runs.append((file["signal"].T, Stimuli(onsets / RATE_HZ, markers)))
        codes.append(rows_first(file["StimulusCode"][onsets]))
    joined = join(runs, RATE_HZ)
    text = "".join(TEXTS[path.stem] for path in paths)
    events = speller(
        joined.stimuli, target=1 if marked else None, code=np.concatenate(codes), text=text
    )
    channels = tuple(CHANNELS.split())
    return Recording(joined.data, RATE_HZ, channels, events, breaks=joined.breaks, microvolts=False)


DATASET = Dataset(
    "wadsworth-sample",
    sessions,
    summary="6x6 speller, 1 subject in 3 sessions, 64 channels at 240 Hz",
    paradigm="speller",
    citation="Wadsworth Center, BCI Competition II, set IIb; "
    "Blankertz et al. 2004, IEEE Trans. Biomed. Eng. 51(6):1044",
    licence="no licence stated by the competition; the repository that copies it is under MIT",
)
