"""The speller database of UAM, as epoched and decimated by Vo et al.: a MAT file a character."""

import re
from collections import defaultdict
from functools import partial
from pathlib import Path

import numpy as np

from p300bench import Dataset, Download, Recording, Session
from p300bench_datasets._paradigms import MATRIX, Stimuli, speller
from p300bench_datasets._real.manifest import downloads

CHANNELS = ("Fz", "C3", "Cz", "C4", "P3", "Pz", "P4", "PO7", "Oz", "PO8")
RATE_HZ = 256 / 12  # the files' own `Fe` of 240 is wrong
FLASH_INTERVAL_S = 0.1875
PAUSE_S = 5.0  # not stored; any pause will do that is longer than an epoch

# What was spelled in session 3, whose files hold no labels. From the repository's Main.m.
TEXTS = {
    "FSZ": "ROMACORALRELOJ",
    "GCE": "CASTABATCHROCA",
    "ICE": "AUTOCLAVEZETASHIELO",
    "IZH": "1987JUN19YOUBIOMEDICA",
    "JLD": "HOLAFEOPAULA",
    "JLP": "LAPICEROLIBROBANCO",
    "JMR": "PERROBARCOTIMON1",
    "JSC": "GATOLPIZOTON",
    "JST": "ZUKYMAYTEAZUL",
    "LAC": "LAURADANZACASA",
    "LAG": "DORMIRQUIERO_COCAHAMBRE",
    "PGA": "TRIPTOFANOAGUAPAEL",
    "WFG": "UAM_IINGENIERIABIOMEDICA",
    "XCL": "GATOPEZPERRO",
}


def sessions() -> list[Session]:
    train: dict[str, dict[int, Download]] = defaultdict(dict)
    test: dict[str, list[Download]] = defaultdict(list)
    for file in downloads("akimpech"):
        name = file.path.rpartition("/")[2]
        if number := re.fullmatch(r"..._char(\d+)\.mat", name):
            train[name[:3]][int(number[1])] = file
        else:
            test[name[:3]].append(file)  # string order is time: a run goes on 9, 9a, 9b
    listed = []
    for subject, files in train.items():
        listed.append(Session(subject, "1", load, tuple(files[n] for n in sorted(files))))
        if subject in test:
            spelled = partial(load, text=TEXTS[subject])
            listed.append(Session(subject, "3", spelled, tuple(test[subject])))
    return listed


def load(*paths: Path, text: str | None = None) -> Recording:
    """Labels are the stored `y`, or follow from the codes and the `text` that was spelled."""
    from scipy.io import loadmat

    files = [loadmat(path, variable_names=("x", "y", "code")) for path in paths]
    x, y, code = (np.concatenate([file[name] for file in files]) for name in ("x", "y", "code"))
    character = np.repeat(np.arange(len(files)), [len(file["x"]) for file in files])
    onset_s = FLASH_INTERVAL_S * np.arange(len(x)) + PAUSE_S * character
    events = speller(
        Stimuli(onset_s, y.ravel(), run=character),  # the time between files is not recorded
        target=None if text else 1,
        text=text,
        code=code.ravel(),
        character=character,
        symbols="".join(MATRIX),
    )
    epochs = x.reshape(len(x), len(CHANNELS), -1)
    return Recording(epochs, RATE_HZ, CHANNELS, events, filtered=True, microvolts=False)


DATASET = Dataset(
    "akimpech",
    sessions,
    summary="6x6 speller, 25 subjects, 10 channels; filtered epochs at 21 Hz",
    paradigm="speller",
    citation="Ledesma-Ramirez et al. 2010, An open-access P300 speller database; "
    "as epoched by Vo et al. 2018, Subject-independent ERP-based brain-computer interfaces",
)
