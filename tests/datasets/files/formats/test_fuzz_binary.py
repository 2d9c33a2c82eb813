"""As in test_fuzz.py, for GDF, Neuroscan, BrainVision's text, BCI2000's states and MAT layouts."""

import random
import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from scipy.io import loadmat, savemat

import eeg_files as files
import p300bench
import speller_files as spellers
from p300bench import InputError

FUZZ = runpy.run_path(str(Path(__file__).with_name("test_fuzz.py")))
EEG = files.generate(n_trials=4)
CHANGES = [
    lambda value: "text",
    lambda value: [],
    lambda value: 7,
    lambda value: {"inner": value},
    lambda value: np.atleast_1d(value)[:-1],
    lambda value: np.transpose(value),
    lambda value: np.stack([value, value]),
    lambda value: np.full(np.shape(value), np.nan),
    lambda value: np.zeros(np.shape(value)),
    lambda value: np.arange(np.size(value)).reshape(np.shape(value)) - 5,
]

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def assert_read_or_refused(path, damage, **options):
    assert p300bench.inspect(path, **options)["n_targets"].item() > 0
    messages = []
    for _ in range(FUZZ["N_COPIES"]):
        damage()
        try:
            p300bench.inspect(path, **options)
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert [message for message in messages if path.name not in message] == []


def states(path, eeg):
    return files.gdf(path, spellers.with_states(spellers.Speller(), coded=False))


@pytest.mark.parametrize(
    ("name", "write", "part"),
    [
        ("old.gdf", files.gdf, "old.gdf"),
        ("new.gdf", partial(files.gdf, version=2.51, kind="int24", third=bytes(256)), "new.gdf"),
        ("states.gdf", states, "states.gdf"),
        ("a.cnt", files.neuroscan, "a.cnt"),
        ("a.vhdr", files.brainvision_text, "a.vhdr"),
        ("a.vhdr", files.brainvision_text, "a.eeg"),
        ("b.vhdr", partial(files.brainvision_text, by_channel=False), "b.eeg"),
    ],
)
def test_damaged_bytes(name, write, part, tmp_path):
    path, rng, file = write(tmp_path / name, EEG), random.Random(part), tmp_path / part
    whole, flags = file.read_bytes(), {} if write is states else files.FLAGS
    assert_read_or_refused(path, lambda: file.write_bytes(FUZZ["damaged"](whole, rng)), **flags)


def changed(struct, rng):
    name = rng.choice(list(struct))
    value = struct[name]
    return struct | {
        name: changed(value, rng) if isinstance(value, dict) else rng.choice(CHANGES)(value)
    }


@pytest.mark.parametrize(
    "write",
    [
        spellers.competition,
        partial(spellers.competition, blocks=True),
        spellers.guger,
        spellers.santa_lucia,
    ],
)
def test_damaged_variables(write, tmp_path):
    """SciPy parses the bytes, so it is the variables that are changed."""
    path, rng = (
        write(tmp_path / "a.mat", spellers.Speller(n_channels=8 if write is spellers.guger else 3)),
        random.Random(0),
    )
    whole = {k: v for k, v in loadmat(path, simplify_cells=True).items() if not k.startswith("__")}
    assert_read_or_refused(path, lambda: savemat(path, changed(whole, rng)), rate_hz=256)
