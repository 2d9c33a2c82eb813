"""A speller that spells a known text, saved as the public datasets save theirs."""

import numpy as np
from scipy.io import savemat

import eeg_files as files

SYMBOLS = "ABCDEFGHIJKLMNOPQRSTUVWXYZ123456789_"
TEXT = "HI5"
CELLS = np.arange(36).reshape(6, 6)
LINES = [*CELLS, *CELLS.T]  # rows, then columns
SINGLES = [[cell] for cell in range(36)]
BLOCK = 1280  # samples for each character


class Speller:
    """Two rounds of `groups` for each character. A group's code is its number, from 1."""

    def __init__(self, groups=LINES, n_channels=3):
        rng = np.random.default_rng(0)
        order = np.concatenate([rng.permutation(len(groups)) for _ in range(2 * len(TEXT))])
        self.code, n = order + 1, 2 * len(groups)
        self.lit = np.array([np.isin(range(36), groups[index]) for index in order])
        self.character = np.repeat(range(len(TEXT)), n)
        self.labels = self.lit[range(len(order)), [SYMBOLS.index(TEXT[c]) for c in self.character]]
        self.onsets = BLOCK * self.character + 100 + 14 * np.tile(range(n), len(TEXT))
        self.data = (10 * rng.standard_normal((n_channels, BLOCK * len(TEXT)))).round(1)

    def state(self, values):
        state = np.zeros(self.data.shape[1])
        state[self.onsets[:, None] + range(6)] = np.reshape(values, (-1, 1))
        return state

    def columns_first(self):
        return self.state((self.code + 5) % 12 + 1)


def competition(path, speller, blocks=False, labelled=True):
    states = {"Flashing": speller.state(1), "StimulusCode": speller.columns_first()}
    states |= {"StimulusType": speller.state(speller.labels)} if labelled else {}
    if blocks:
        variables = {name: values.reshape(len(TEXT), -1) for name, values in states.items()}
        variables["Signal"] = speller.data.T.reshape(len(TEXT), BLOCK, -1)
    else:
        variables = {"signal": speller.data.T, **states}
    savemat(path, variables, oned_as="column")
    return path


def guger(path, speller):
    times = np.arange(speller.data.shape[1]) / 256
    code = speller.columns_first() if speller.code.max() == 12 else speller.state(speller.code)
    table = np.vstack([times, speller.data, code, speller.state(speller.labels)])
    savemat(path, {"s3": {"train": table[:, :BLOCK], "test": table[:, BLOCK:]}})
    return path


def santa_lucia(path, speller, runs="", columns_first=False):
    """One struct, or a run for each character as a "cell" or an "array" of structs."""
    code = speller.columns_first() if columns_first else speller.state(speller.code)
    kinds = ("Col", "Row") if columns_first else ("Row", "Col")

    def struct(start, stop):
        return {
            "X": speller.data.T[start:stop],
            "y": speller.state(1 + speller.labels)[start:stop],
            "y_stim": code[start:stop],
            "trial": np.arange(101, stop - start, BLOCK),
            "channels": np.array(files.CHANNELS, object),
            "classes_stim": np.array([f"{k}{n}" for k in kinds for n in range(1, 7)], object),
        }

    parts = [struct(start, start + BLOCK) for start in range(0, len(code), BLOCK)]
    array = np.array([tuple(part.values()) for part in parts], [(k, object) for k in parts[0]])
    data = {"": struct(0, len(code)), "cell": np.array(parts, object), "array": array}[runs]
    savemat(path, {"data": data}, oned_as="column")
    return path


def with_states(speller, cells=True, coded=True, labelled=True):
    """As bigP3BCI names its channels."""
    phase = np.where(np.arange(speller.data.shape[1]) % BLOCK < 50, 1, 2)
    states = {
        "StimulusBegin": speller.state(1),
        "StimulusType": speller.state(speller.labels * labelled),
        "StimulusCode": speller.state(speller.code * coded),
        "PhaseInSequence": phase,
        "CurrentTarget": np.repeat([SYMBOLS.index(c) + 1 for c in TEXT], BLOCK) * labelled,
    }
    for cell in CELLS.T.ravel() if cells else ():
        states[f"{SYMBOLS[cell]}_{cell // 6 + 1}_{cell % 6 + 1}"] = speller.state(
            speller.lit[:, cell]
        )
    names = (*(f"EEG_{name}" for name in files.CHANNELS), *states)
    none = np.array([], int)
    return files.Eeg(np.vstack([speller.data, *states.values()]), none, none, names)
