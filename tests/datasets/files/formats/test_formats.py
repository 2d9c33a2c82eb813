"""One recording gives the same trials and the same AUC in every format."""

import re
from functools import partial

import mne
import numpy as np
import pytest
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import cross_val_score

import eeg_files as files
import p300bench
from eeg_files import CHANNELS, FLAGS, RATE_HZ, assert_same, noted, read
from p300bench import InputError

EEG = files.generate()
EPOCHS = {"X": EEG.epochs(), "y": EEG.codes, "fs": RATE_HZ, "tmin": -0.125, "ch_names": CHANNELS}
SIGNAL = {"y": EEG.data.T, "trig": EEG.trigger(), "fs": RATE_HZ, "channels": CHANNELS}


def with_trigger(eeg):
    """The codes are in a channel, and the only marker is another one."""
    data = np.vstack([eeg.data, eeg.trigger(held=3)])
    return files.Eeg(data, np.array([5]), np.array([99]), (*CHANNELS, "Trigger"))


CONTINUOUS = {
    "float.vhdr": files.brainvision,
    "int.vhdr": partial(files.brainvision, fmt="binary_int16", resolution=0.01),
    "plus.edf": files.edf,
    "trigger.edf": partial(files.edf, trigger=EEG.trigger(held=5)),
    "plus.bdf": files.edf,
    # BioSemi: a status flag above the codes, and an unconnected line that stays high
    "status.bdf": partial(files.edf, trigger=EEG.trigger(held=5) | 0x10_8000),
    "idle.edf": partial(files.edf, trigger=np.where(EEG.trigger(), EEG.trigger(), 255)),
    "scaled.edf": partial(files.edf, trigger=EEG.trigger(), span=(0, 250)),
    "trigger.vhdr": lambda path, eeg: files.brainvision(path, with_trigger(eeg)),
    "trigger.set": lambda path, eeg: files.eeglab(path, with_trigger(eeg)),
    "a.gdf": files.gdf,
    "a_raw.fif": files.fif,
    "a_raw.fif.gz": files.fif,
    "v5.set": files.eeglab,
    "v73.set": partial(files.eeglab, fmt="v7.3"),
    "two.set": files.eeglab_with_fdt,
    "a.xdf": files.xdf,
    "old.dat": partial(files.bci2000, version="1.0", gain="0.1"),
    "new.dat": partial(files.bci2000, gain="0.0001mV"),
    "a.csv": files.csv,
    "a.tsv": files.csv,
    "bids": files.bids,
    "signal.mat": lambda path, eeg: files.arrays(path, **SIGNAL),
    "raw": lambda path, eeg: eeg.raw(),
}


def eeglab_epochs(path, eeg):
    eeg.mne_epochs().export(path, verbose="error")
    return path


def matlab_73(path, eeg):
    from eeglabio.utils import _get_savemat

    _get_savemat("v7.3")(str(path), EPOCHS | {"ch_names": np.array(CHANNELS, object)})
    return path


EPOCHED = {
    "a-epo.fif": files.fif,
    "epochs.set": eeglab_epochs,
    "a.npz": lambda path, eeg: files.arrays(path, **EPOCHS),
    "a.mat": lambda path, eeg: files.arrays(path, **EPOCHS),
    "v73.mat": matlab_73,
    "struct.mat": lambda path, eeg: files.arrays(path, study=EPOCHS),
    "last.mat": lambda path, eeg: files.arrays(path, **EPOCHS | {"X": eeg.epochs().T}),
    "epochs": lambda path, eeg: eeg.mne_epochs(),
}


def auc(recording):
    trials = p300bench.prepare(recording)
    lda = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.5)
    features = trials.data.reshape(len(trials), -1)
    return cross_val_score(lda, features, trials.y, cv=2, scoring="roc_auc").mean()


@pytest.fixture(scope="module")
def clean_auc():
    score = auc(EEG.recording())
    assert 0.6 < score < 1  # at either end, a misread could go unseen
    return score


@pytest.mark.parametrize("name", CONTINUOUS)
def test_continuous_formats(name, tmp_path, clean_auc):
    recording = read(CONTINUOUS[name](tmp_path / name, EEG), **FLAGS)
    assert_same(recording, EEG)
    assert auc(recording) == pytest.approx(clean_auc)
    assert [
        n for n in recording.notes if not re.search("no unit|for rest|not scored: .*99|value=2", n)
    ] == []


@pytest.mark.parametrize("name", EPOCHED)
def test_epoched_formats(name, tmp_path):
    recording = read(EPOCHED[name](tmp_path / name, EEG), **FLAGS)
    assert (recording.rate_hz, recording.start_s) == (RATE_HZ, -0.125)
    assert recording.channels == CHANNELS
    np.testing.assert_allclose(recording.data, EEG.epochs(), atol=1e-4)
    np.testing.assert_array_equal(recording.events.labels, EEG.codes == 2)


def test_a_run_scores_files_and_objects_alike(tmp_path):
    sources = [files.csv(tmp_path / "a.csv", EEG), files.xdf(tmp_path / "b.xdf", EEG), EEG.raw()]
    table = p300bench.run(sources, "shrinkage-lda", jobs=1, out=tmp_path / "out", **FLAGS)
    assert list(table["status"]) == ["ok"] * 3
    assert table["auc"].nunique() == 1
    assert table["auc"].iloc[0] > 0.6


def test_arrays_of_epochs_and_of_a_signal():
    given = {"rate_hz": RATE_HZ, "channels": CHANNELS}
    epochs = read(EEG.epochs(), labels=EEG.codes == 2, start_s=-0.125, **given)
    np.testing.assert_allclose(epochs.data, EEG.epochs(), atol=1e-4)
    assert epochs.events.onset_s is None
    assert_same(read(EEG.data, labels=EEG.trigger(), **given, **FLAGS), EEG)
    assert_same(
        read(EEG.data, labels=EEG.codes, onset_s=EEG.onsets / RATE_HZ, **given, **FLAGS), EEG
    )


def test_epochs_are_put_in_time_order_with_their_labels():
    order = np.argsort(EEG.codes)
    given = {"labels": EEG.codes[order] - 1, "onset_s": EEG.onsets[order] / RATE_HZ}
    recording = read(EEG.epochs()[order], rate_hz=RATE_HZ, **given)
    np.testing.assert_allclose(recording.data, EEG.epochs(), atol=1e-4)
    np.testing.assert_array_equal(recording.events.labels, EEG.codes == 2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rate_hz": RATE_HZ}, "needs labels"),
        ({"labels": EEG.codes}, "sampling rate"),
        ({"labels": EEG.codes[:-1], "rate_hz": RATE_HZ}, "39 labels"),
        ({"label": EEG.codes}, "Did you mean labels"),
        ({"labels": EEG.codes, "rate": RATE_HZ}, "Did you mean rate_hz"),
        ({"labels": EEG.codes, "rate_hz": RATE_HZ, "start_s": -100}, "in seconds"),
    ],
)
def test_arrays_that_lack_something(options, message):
    with pytest.raises(InputError, match=message):
        read(EEG.epochs(), **options)


def test_cropped_and_joined_raws_keep_their_times_and_stay_unchanged():
    raw = EEG.raw().crop(tmin=10.5)
    before = raw.get_data()
    later = EEG.onsets > 10.5 * RATE_HZ
    cropped = EEG.but(
        data=EEG.data[:, 1344:], onsets=EEG.onsets[later] - 1344, codes=EEG.codes[later]
    )
    assert_same(read(raw, **FLAGS), cropped)
    np.testing.assert_array_equal(raw.get_data(), before)
    for joined in (mne.concatenate_raws([EEG.raw(), EEG.raw()]), [EEG.raw(), EEG.raw()]):
        recording = read(joined, **FLAGS)
        assert recording.breaks == (EEG.data.shape[1],)
        np.testing.assert_array_equal(recording.events.run, np.repeat([0, 1], 40))


def test_decimated_epochs_keep_their_onsets_and_numbered_ones_have_none():
    decimated = EEG.mne_epochs().decimate(2, verbose="error")
    np.testing.assert_allclose(read(decimated, **FLAGS).events.onset_s, EEG.onsets / RATE_HZ)
    numbered = EEG.but(onsets=EEG.onsets).mne_epochs()
    numbered.events[:, 0] = np.arange(40)
    assert read(numbered, **FLAGS).events.onset_s is None


def test_an_eeglab_epoch_is_labelled_by_its_event_at_time_zero(tmp_path):
    from eeglabio.epochs import export_set

    events = np.column_stack([EEG.onsets, 0 * EEG.onsets, EEG.codes])
    later = [["2"] * 40, np.arange(40) + 0.5, np.zeros(40)]  # a target's code within every epoch
    path = tmp_path / "a.set"
    data = EEG.epochs() * 1e-6
    export_set(str(path), data, RATE_HZ, events, -0.125, 0.8671875, CHANNELS, annotations=later)
    np.testing.assert_array_equal(read(path, **FLAGS).events.labels, EEG.codes == 2)


def test_bci2000_needs_no_flags(tmp_path):
    assert_same(read(files.bci2000(tmp_path / "a.dat", EEG)), EEG)


def test_channels_that_mne_marks_as_bad_are_left_out():
    raw = EEG.raw()
    raw.info["bads"] = ["Cz"]
    recording = read(raw, **FLAGS)
    assert recording.channels == ("Fz", "Pz")
    assert noted(recording, "marked as bad: Cz")


def test_pickles_are_never_loaded(tmp_path):
    path = files.arrays(tmp_path / "a.npz", **EPOCHS | {"y": EEG.codes.astype(object)})
    with pytest.raises(InputError, match="Python objects"):
        read(path, **FLAGS)
