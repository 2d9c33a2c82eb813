"""Files that are renamed, cut short, incomplete or oddly written."""

import pytest

import eeg_files as files
from eeg_files import FLAGS, assert_same, noted, read
from p300bench import InputError

EEG = files.generate(n_trials=12)


def cut(path, share):
    content = path.read_bytes()
    path.write_bytes(content[: int(share * len(content)) // 2 * 2 + 1])


def test_brainvision_renamed_without_editing_the_header(tmp_path):
    files.brainvision(tmp_path / "old.vhdr", EEG)
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_name("new" + path.suffix.upper()))
    for name in ("new.VHDR", "new.EEG"):
        recording = read(tmp_path / name, **FLAGS)
        assert_same(recording, EEG)
        assert noted(recording, "renamed")


def test_a_renamed_header_never_takes_another_recording_s_files(tmp_path):
    files.brainvision(tmp_path / "a.vhdr", EEG)
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_stem("b"))
    files.brainvision(tmp_path / "a.vhdr", files.generate(1))
    assert_same(read(tmp_path / "b.vhdr", **FLAGS), EEG)


def test_only_the_header_renamed(tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr", EEG).rename(tmp_path / "b.vhdr")
    assert_same(read(path, **FLAGS), EEG)


@pytest.mark.parametrize("gain", ["0.1µV,", "0,1,µV", "0.0001,mV", "1e-7 V", "0.1,uV", "0.1"])
@pytest.mark.parametrize("encoding", ["cp1252", "utf-16"])
def test_gains_however_they_are_written(gain, encoding, tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr", EEG)
    path.write_text(path.read_text("utf-8").replace("0.1,µV", gain), encoding)
    recording = read(path, **FLAGS)
    assert_same(recording, EEG)
    assert recording.notes == ()


@pytest.mark.parametrize(
    ("name", "write", "part"),
    [
        ("a.vhdr", files.brainvision, "a.eeg"),
        ("a.edf", files.edf, "a.edf"),
        ("a.xdf", files.xdf, "a.xdf"),
        ("a.dat", files.bci2000, "a.dat"),
    ],
)
def test_a_signal_cut_short_keeps_its_start(name, write, part, tmp_path):
    path = write(tmp_path / name, EEG)
    cut(tmp_path / part, 0.7)
    recording = read(path, **FLAGS)
    n_samples = recording.data.shape[1]
    kept = EEG.onsets < n_samples
    assert 4 < kept.sum() < 12
    start = EEG.but(data=EEG.data[:, :n_samples], onsets=EEG.onsets[kept], codes=EEG.codes[kept])
    assert_same(recording, start)
    assert noted(recording, "cut short")


@pytest.mark.parametrize(
    ("name", "write", "part"),
    [
        ("a.set", files.eeglab_with_fdt, "a.fdt"),
        ("a.set", files.eeglab, "a.set"),
        ("a.gdf", files.gdf, "a.gdf"),
        ("a_raw.fif", files.fif, "a_raw.fif"),
    ],
)
def test_other_signals_cut_short_are_refused(name, write, part, tmp_path):
    path = write(tmp_path / name, EEG)
    cut(tmp_path / part, 0.7)
    with pytest.raises(InputError, match="cut short"):
        read(path, **FLAGS)


def test_a_missing_signal_is_named(tmp_path):
    path = files.brainvision(tmp_path / "a.vhdr", EEG)
    (tmp_path / "a.eeg").unlink()
    with pytest.raises(InputError, match=r"a\.eeg is not in the same folder"):
        read(path, **FLAGS)


def test_empty_xdf_streams(tmp_path):
    recording = read(files.xdf(tmp_path / "a.xdf", EEG, empty=["Gaze"]), **FLAGS)
    assert_same(recording, EEG)
    assert noted(recording, "empty streams: Gaze")
    with pytest.raises(InputError, match=r"no EEG stream with samples. Empty: EEG"):
        read(files.xdf(tmp_path / "a.xdf", EEG, empty=["EEG"]), **FLAGS)
    with pytest.raises(InputError, match="no markers"):
        read(files.xdf(tmp_path / "a.xdf", EEG, empty=["Markers"]), **FLAGS)
