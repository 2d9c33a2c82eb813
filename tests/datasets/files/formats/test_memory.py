"""Reading in blocks and in place gives the same values, and spares what the user holds."""

from types import SimpleNamespace

import mne
import numpy as np
import psutil
import pytest

import eeg_files as files
import p300bench
from eeg_files import FLAGS, read
from p300bench import InputError
from p300bench_datasets._files.signal import Signal, extremes_of, marker_table

EEG = files.generate(n_trials=12)


@pytest.mark.parametrize("orientation", ["MULTIPLEXED", "VECTORIZED"])
@pytest.mark.parametrize(
    ("name", "dtype"), [("INT_16", "<i2"), ("INT_32", "<i4"), ("IEEE_FLOAT_32", "<f4")]
)
def test_brainvision_of_several_blocks_is_read_as_by_mne(tmp_path, orientation, name, dtype):
    header = files.brainvision(tmp_path / "a.vhdr", EEG)
    text = header.read_text("utf-8").replace("=MULTIPLEXED", f"={orientation}")
    header.write_text(text.replace("=IEEE_FLOAT_32", f"={name}"), "utf-8")
    stored = np.random.default_rng(0).normal(0, 200, 3 * 70_001)
    stored.astype(dtype).tofile(header.with_suffix(".eeg"))
    expected = mne.io.read_raw_brainvision(header, verbose="error").get_data(units="uV")
    np.testing.assert_allclose(read(header, **FLAGS).data, expected, rtol=2e-7)


def test_an_object_in_memory_is_left_alone_and_reads_the_same_twice():
    info = mne.create_info(["EOG", *EEG.channels], files.RATE_HZ, ["eog", "eeg", "eeg", "eeg"])
    volts = 1e-6 * np.vstack([EEG.data[0, ::-1], EEG.data])
    raw = mne.io.RawArray(volts.copy(), info, verbose="error")
    raw.set_annotations(mne.Annotations(EEG.onsets / files.RATE_HZ, 0, EEG.codes.astype(str)))
    [session] = p300bench.open_dataset(raw, **FLAGS).sessions()
    for recording in (session.load(), session.load()):
        files.assert_same(recording, EEG)
        assert not files.noted(recording, "unit")
    np.testing.assert_array_equal(raw.get_data(), volts)


@pytest.mark.parametrize("rows", [[1, 2, 4], [0, 1, 2, 3], [4, 1, 2], [3]])
def test_the_kept_rows_are_those_asked_for(rows):
    data = np.arange(20.0).reshape(5, 4)
    signal = Signal(data.copy(), 100, list("abcde"), marker_table())
    signal.keep(rows)
    np.testing.assert_array_equal(signal.data, data[rows])


def test_the_extremes_of_a_long_signal():
    data = np.random.default_rng(0).normal(size=(3, 300_001))
    data[1, -1], data[2, -1] = np.nan, -np.inf
    np.testing.assert_array_equal(extremes_of(data), [data.min(axis=1), data.max(axis=1)])


def test_a_file_that_would_not_fit_is_refused(tmp_path, monkeypatch):
    header = files.brainvision(tmp_path / "a.vhdr", EEG)
    with header.with_suffix(".eeg").open("wb") as file:
        file.truncate(300_000_000)  # sparse, so it takes no space
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**8))
    with pytest.raises(InputError, match=r"a\.vhdr: .* 0\.3 GB .* 0\.1 GB are free.*lower rate"):
        read(header, **FLAGS)
