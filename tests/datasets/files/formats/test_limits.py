"""Each header claims far more than the machine could hold."""

import zipfile

import mne
import numpy as np
import pytest

import eeg_files as files
import p300bench
from eeg_files import FLAGS, read
from p300bench import InputError

EEG = files.generate(n_trials=12)


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def test_channels(tmp_path):
    header = files.brainvision(tmp_path / "a.vhdr", EEG)
    edit(header, b"NumberOfChannels=3", b"NumberOfChannels=2000000000")
    edf = files.edf(tmp_path / "a.edf", EEG)
    edf.write_bytes(edf.read_bytes()[:252] + b"9999" + edf.read_bytes()[256:])
    wide = tmp_path / "a.csv"
    names = "".join(f"ch{number}," for number in range(3000))
    wide.write_text(f"{names}Marker\n" + ("1.5," * 3000 + "0\n") * 5)
    for path in (header, edf, wide):
        with pytest.raises(InputError, match="channels, and the limit is 2,048"):
            read(path, **FLAGS)


def test_samples(tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr", EEG)
    with path.with_suffix(".eeg").open("wb") as file:
        file.truncate(12 * 200_000_001)  # sparse, so it takes no space
    with pytest.raises(InputError, match="samples a channel, and the limit is 200,000,000"):
        p300bench.inspect(path)


def test_values(tmp_path):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**3, 10**4)}
    with (
        zipfile.ZipFile(tmp_path / "a.npz", "w") as archive,
        archive.open("X.npy", "w") as file,
    ):
        np.lib.format.write_array_header_1_0(file, header)
    with pytest.raises(InputError, match="values, and the limit is 2,000,000,000"):
        read(tmp_path / "a.npz")


def test_an_array():
    huge = np.broadcast_to(0.0, (10**5, 10**3, 10**4))
    with pytest.raises(InputError, match="values, and the limit"):
        read(huge, labels=np.arange(10**5) % 2, rate_hz=1000)


def test_window():
    info = mne.create_info(["Pz"], 10, "eeg")
    with pytest.raises(InputError, match="last 70 s, and the limit is 60 s"):
        read(mne.EpochsArray(np.ones((2, 1, 700)), info, verbose="error"))
